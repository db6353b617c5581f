#pragma once

#include <cstdint>
#include <vector>

#include "haltere/core/image.h"
#include "haltere/feature_tracker/kernels/plane.h"

namespace haltere {

/// An image, lightly smoothed, at halving sizes. Pixel p of level l is pixel 2^l p of the image.
class Pyramid {
 public:
  Pyramid(int width, int height, int levels);
  Pyramid(Pyramid&&) = default;
  Pyramid& operator=(Pyramid&&) = default;

  /// Allocates nothing large. The image must have the pyramid's size.
  void Build(ImagePtr image);

  const Plane& level(int index) const { return levels_[index]; }
  const Image& image() const { return *image_; }

 private:
  ImagePtr image_;
  std::vector<std::vector<std::uint16_t>> storage_;
  std::vector<Plane> levels_;
};

}  // namespace haltere
