#pragma once

#include <optional>

#include "haltere/estimator/backend.h"
#include "haltere/estimator/odometry_options.h"
#include "haltere/estimator/window/direct/direct_points.h"
#include "haltere/estimator/window/frame_follower.h"
#include "haltere/estimator/window/window_prior.h"
#include "haltere/factors/preintegrator.h"
#include "haltere/factors/user/bundle_user_factors.h"
#include "haltere/initialization/initialization.h"

namespace haltere {

/// The sliding-window optimizer. It solves the window at keyframes, and follows the frames between
/// them against the window's landmarks.
class WindowBackend final : public Backend {
 public:
  /// Refines the initialization by bundle adjustment. `imu` covers its frames.
  WindowBackend(const OdometryOptions& options, const Initialization& initialization,
                const ImuBuffer& imu, UserInputs* user = nullptr);

  FrameEstimate Process(const BackendInput& input) override;
  const BackendSnapshot& snapshot() const override { return snapshot_; }
  const Calibration& calibration() const override { return window_.rig.current(); }
  const CalibrationGate& gate() const override { return gate_; }
  const FailureLog& failures() const override { return failures_; }
  int direct_points() const override { return verified_direct_points_; }
  std::vector<MapPoint> TakeMapPoints(bool finish) override;

  /// After construction, that of the initialization's last frame. Not finite if the solve failed.
  const FrameEstimate& estimate() const { return estimate_; }
  /// Of the newest keyframe.
  const StateCovariance& covariance() const { return snapshot_.covariance; }
  const Bundle& window() const { return window_; }
  const WindowPrior& prior() const { return prior_; }

  /// Finishes the last keyframe with what its pose does not depend on. The next frame begins with
  /// this, which evens out the frames' times.
  void DoChores();

 private:
  bool WantsKeyframe(const FollowedFrame& frame, int features) const;
  void AppendKeyframe(const TrackedFrame& tracks, const NavState& state, const ImuBuffer& imu,
                      std::optional<double> rest_sigma_mps);
  void AddUserFactors(const ImuBuffer& imu);
  void Optimize(int iterations, LongRangePoses* long_range = nullptr);
  void HoldStill(const Vec3& p_world_imu);
  /// Starts to estimate what the data contradict, and solves again if that is anything.
  void Calibrate();

  void UpdateSnapshot();
  void SlideWindow();
  void StartInterval();
  void AppendMapPoints(int last_anchor_frame);
  void Report(const NavState& state, const StateCovariance& covariance);

  WindowOptions options_;
  Bundle window_;
  CalibrationGate gate_;
  TimeNs first_stamp_ns_;
  TimeNs next_test_ns_ = 0;  ///< Of the calibration.
  WindowPrior prior_;
  DirectPoints direct_;
  int scarce_features_;  ///< With fewer than this, direct points are added.
  int verified_direct_points_ = 0;
  UserInputs* user_;  ///< May be null.
  BundleUserFactors user_factors_;
  Keys leaving_;  ///< Long-range poses that go with the oldest keyframe.
  FailureLog failures_;
  ObservationLog* log_ = nullptr;
  BackendSnapshot snapshot_;
  FrameEstimate estimate_;
  std::vector<MapPoint> map_points_;
  // Since the newest keyframe:
  ImuNoise imu_noise_;
  Preintegrator preintegrator_;
  bool has_chores_ = false;
  bool at_rest_ = false;
};

}  // namespace haltere
