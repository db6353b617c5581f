#pragma once

#include <deque>
#include <vector>

#include "haltere/feature_tracker/track.h"

namespace haltere {

/// Where a near edge crosses a far one, a corner can keep its appearance and yet slide, too slowly
/// to show between two frames. This applies the epipolar constraint over many frames.
class SlideDetector {
 public:
  /// Call once per frame.
  void DropSliding(double max_angle, std::vector<Track>& tracks);

 private:
  struct TrackedPixel {
    TrackId id;
    Vec3 bearing;
  };

  std::deque<std::vector<TrackedPixel>> history_;
};

}  // namespace haltere
