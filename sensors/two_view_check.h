#pragma once

#include <optional>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/core/imu_buffer.h"
#include "haltere/core/state.h"

namespace haltere {

/// Fits the relative pose of views a fifth of a second apart. That needs neither depths nor a path,
/// so its verdict on the tracks and the gyro holds while a back end is being led astray.
class TwoViewCheck {
 public:
  struct Result {
    Vec3 excess_radps;  ///< Of the gyro's rate, less the bias, over the camera's; in the IMU's
                        ///< frame.
    double speed_radps;
    double sigma_px;  ///< Of the epipolar errors.
  };

  /// Takes one camera's frames in order, with the state that is predicted for each. Returns whether
  /// an interval has ended.
  bool AddFrame(const std::vector<Feature>& features, const CameraCalibration& camera,
                const NavState& state, const ImuBuffer& imu);

  /// Of the last interval. Empty if too few tracks lasted through it.
  const std::optional<Result>& result() const { return result_; }
  /// The larger of the last two intervals'. Infinite if either has none.
  double sigma_px() const {
    return std::max(earlier_sigma_px_, result_ ? result_->sigma_px : HUGE_VAL);
  }

 private:
  std::optional<Result> Compare(const std::vector<Feature>& features,
                                const CameraCalibration& camera, const NavState& state,
                                const ImuBuffer& imu) const;

  std::vector<Feature> earlier_features_;
  std::optional<NavState> earlier_;
  std::optional<Result> result_;
  double earlier_sigma_px_ = HUGE_VAL;
};

}  // namespace haltere
