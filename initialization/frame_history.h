#pragma once

#include <vector>

#include "haltere/core/measurements.h"

namespace haltere {

/// Up to 20 evenly spaced frames of the last few seconds. The newest is always among them.
class FrameHistory {
 public:
  void Add(const TrackedFrame& frame);

  /// Forgets the frames stamped before `t_ns`.
  void DropBefore(TimeNs t_ns);

  const std::vector<TrackedFrame>& frames() const { return frames_; }
  double span_s() const;

 private:
  void DropMostCrowded();

  std::vector<TrackedFrame> frames_;
};

}  // namespace haltere
