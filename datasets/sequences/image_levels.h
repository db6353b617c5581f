#pragma once

#include <map>
#include <vector>

#include "haltere/datasets/images/pixels.h"
#include "haltere/datasets/sequences/sequence.h"

namespace haltere {

/// How a recording's 16-bit images become 8-bit ones. They keep their upper bits in use, unless a
/// camera's values fill only a small part of those, as a thermal camera's do. Such a camera is
/// stretched, by a range that changes linearly over seconds.
class ImageLevels {
 public:
  ImageLevels() = default;
  /// With `stated_bits` other than 0, nothing is stretched.
  explicit ImageLevels(const Sequence& sequence, int stated_bits = 0);

  /// For camN.
  GreyRange At(int number, TimeNs t_ns) const;

 private:
  int bits_ = 16;
  std::map<int, std::map<TimeNs, GreyRange>> stretched_;
};

}  // namespace haltere
