#pragma once

#include <functional>
#include <vector>

#include "haltere/core/measurements.h"

namespace haltere {

/// What the running estimate says of a frame whose image may be an old one.
struct ExpectedMotion {
  double flow_pxps = 0;      ///< How fast the verified tracks should move, in the median.
  double rotation_pxps = 0;  ///< How fast the gyro alone would move the image.
  bool misses = false;       ///< Most verified tracks are significantly off their prediction.
  bool jolted = false;       ///< A shock may have stopped the rig unknown to the IMU.
  bool may_rest = false;     ///< The predicted velocity may be zero.
};

/// Finds one camera's images that a driver repeats under new stamps, also with fresh noise.
class RepeatDetector {
 public:
  /// Takes every frame in order. `expect` is only called for an image that stands still, and may be
  /// empty while there is no estimate.
  bool IsRepeated(const std::vector<Feature>& features, TimeNs stamp_ns,
                  const std::vector<TrackId>& fixed_ids, double pixel_sigma_px,
                  const std::function<ExpectedMotion()>& expect);

 private:
  std::vector<Feature> fresh_;  ///< Of the last frame that was not repeated.
  TimeNs fresh_ns_ = 0;
  double fresh_flow_px_ = 0;
  bool repeating_ = false;
};

}  // namespace haltere
