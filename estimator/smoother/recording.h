#pragma once

#include <optional>
#include <vector>

#include "haltere/core/imu_buffer.h"
#include "haltere/core/state.h"
#include "haltere/estimator/smoother/smoother_options.h"
#include "haltere/sensors/screened_frame.h"

namespace haltere {

struct RecordedKeyframe {
  TrackedFrame tracks;  ///< Only a long-range keyframe has images, of the cameras that lead tracks.
  /// The causal estimate. Empty while there was none, and shortly before it was lost.
  std::optional<NavState> causal;
  // What the sensor layer said, as in ScreenedFrame.
  double pixel_sigma_px = 1;
  ImuNoise imu_noise;
  std::optional<double> rest_sigma_mps;  ///< Ever since the previous keyframe.
  bool is_long_range = false;            ///< It may see landmarks of any age.
};

/// What the smoother keeps of a run: all IMU samples and frame stamps, the features of
/// keyframes, and a bounded number of long-range keyframes spread among those.
class Recording {
 public:
  explicit Recording(const SmootherOptions& options) : options_(options) {}

  void AddImu(const ImuBuffer& recent) { imu_.Overwrite(recent); }
  void AddFrame(const ScreenedFrame& frame, const std::optional<NavState>& causal);

  const ImuBuffer& imu() const { return imu_; }
  const std::vector<TimeNs>& stamps_ns() const { return stamps_ns_; }
  /// The first and the newest frame are always among them.
  const std::vector<RecordedKeyframe>& keyframes() const { return keyframes_; }

 private:
  bool WantsKeyframe(const ScreenedFrame& frame) const;
  void ForgetEstimatesBeforeLoss();
  void ConsiderNewestForLongRange();
  void DropMostCrowdedLongRange();

  SmootherOptions options_;
  ImuBuffer imu_;
  std::vector<TimeNs> stamps_ns_;
  std::vector<RecordedKeyframe> keyframes_;
  bool newest_is_provisional_ = false;
  std::vector<std::size_t> long_range_;
};

}  // namespace haltere
