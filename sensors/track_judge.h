#pragma once

#include <optional>
#include <span>
#include <vector>

#include "haltere/sensors/pose_vote.h"
#include "haltere/sensors/repeat_detector.h"
#include "haltere/sensors/sensor_options.h"

namespace haltere {

/// What the tracks of one frame and the IMU make of each other.
struct TrackVerdict {
  std::vector<TrackId> distrusted;  ///< In ascending order.
  std::vector<TrackId> inliers;     ///< The same.
  /// How far the IMU's prediction was off, if the verified tracks agree that it was.
  std::optional<Vec6> imu_error;
  /// For the gyro and the accelerometer: the squared miss of the prediction over its expectation,
  /// and the share of that expectation which is the IMU's. Zero if it was not measured.
  Vec2 imu_variance_ratio = Vec2::Zero();
  Vec2 imu_share = Vec2::Zero();
  std::optional<Pose> T_world_imu;  ///< From which the tracks were judged.
};

/// Tests tracks against the IMU's prediction and against the tracks that have long fitted it, and
/// measures their noise. It serves one back end from its start.
class TrackJudge {
 public:
  TrackJudge(const SensorOptions& options, const NoiseOptions& noise);

  /// Takes the frames that have joined the back end's path.
  void Remember(const TrackedFrame& tracks, const Calibration& calibration,
                const FrameTiming& timing) {
    memory_.Remember(tracks, calibration, timing, most_are_outliers_);
  }
  void Refit(const BackendSnapshot& snapshot, const Calibration& calibration);

  /// The tracks of a new frame that can be tested. They last until the next Refit.
  std::vector<TestedTrack> Match(const TrackedFrame& tracks, const Calibration& calibration,
                                 const FrameTiming& timing);

  /// How the verified tracks should move, and whether they miss the prediction.
  ExpectedMotion Compare(std::span<const TestedTrack> tracks, const ExpectedPose& predicted,
                         const FrameTiming& timing, const Calibration& calibration) const;

  TrackVerdict Judge(std::span<const TestedTrack> tracks, const ExpectedPose& predicted,
                     const FrameTiming& timing, const Calibration& calibration);

  /// Residuals far above the noise that two views show are the path's fault, and not the tracks'.
  void LimitNoiseBy(double two_view_sigma_px);

  const TrackMemory& memory() const { return memory_; }
  double pixel_sigma_px() const;
  double typical_inverse_depth() const { return memory_.typical_inverse_depth(); }

 private:
  PoseVote Vote(std::span<const TestedTrack> tracks, const ExpectedPose& predicted,
                const FrameTiming& timing, const Calibration& calibration,
                TrackVerdict& verdict) const;

  SensorOptions options_;
  NoiseOptions noise_;
  TrackMemory memory_;
  double most_sigma_px_ = HUGE_VAL;
  double fitted_sigma_px_;
  /// What the newest frame's residuals ask for, which rises at once when the tracks get worse.
  double sudden_sigma_px_ = 0;
  bool most_are_outliers_ = false;  ///< In the newest frame, so that new tracks probably do too.
};

}  // namespace haltere
