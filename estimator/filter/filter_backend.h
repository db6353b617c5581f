#pragma once

#include <optional>
#include <vector>

#include "haltere/estimator/backend.h"
#include "haltere/estimator/filter/landmark_updater.h"
#include "haltere/estimator/filter/track_updater.h"
#include "haltere/estimator/filter/user_updater.h"
#include "haltere/estimator/map/given_map.h"
#include "haltere/estimator/map/map_updater.h"
#include "haltere/estimator/odometry_options.h"
#include "haltere/factors/imu_excitation.h"
#include "haltere/factors/preintegrator.h"
#include "haltere/initialization/initialization.h"

namespace haltere {

/// The iterated error-state Kalman filter. Each update clones the camera's pose; the clone stays if
/// it adds parallax.
class FilterBackend final : public Backend {
 public:
  /// `imu` covers the initialization's frames.
  FilterBackend(const OdometryOptions& options, const Initialization& initialization,
                const ImuBuffer& imu, const GivenMap& map = {}, UserInputs* user = nullptr);

  FrameEstimate Process(const BackendInput& input) override;
  const BackendSnapshot& snapshot() const override { return snapshot_; }
  const Calibration& calibration() const override { return rig_->current(); }
  const CalibrationGate& gate() const override { return gate_; }
  const FailureLog& failures() const override { return filter_.failures(); }
  std::vector<MapPoint> TakeMapPoints(bool finish) override;

  /// After construction, that of the initialization's last frame.
  const FrameEstimate& estimate() const { return estimate_; }
  const KalmanFilter& filter() const { return filter_; }

 private:
  /// Clones the initialization's frames and collects their tracks.
  void Replay(const Initialization& initialization, const ImuBuffer& imu, bool placed_in_map);
  void UseFirstTracks(const OdometryOptions& options, const Initialization& initialization,
                      const ImuBuffer& imu);

  MapFrame FrameForMap(const TrackedFrame& tracks) const;
  ObservedFrame CloneAndObserve(const TrackedFrame& tracks, const ImuBuffer& imu);
  bool WantsUpdate(const TrackedFrame& tracks, double elapsed_s) const;
  void Update(const BackendInput& input, double elapsed_s);
  bool WantsClone(double new_track_share) const;
  void KeepClone(const ObservedFrame& frame);
  /// Starts to estimate what the data contradict, and brings the rig to the estimate.
  void Calibrate();
  void UpdateSnapshot();
  void Report(const NavState& state, const StateCovariance& covariance);

  FilterOptions options_;
  std::shared_ptr<CorrectedRig> rig_;
  CalibrationGate gate_;
  ImuExcitation excitation_;
  TimeNs first_stamp_ns_;
  VisualModel model_;
  KalmanFilter filter_;
  LandmarkUpdater landmarks_;
  TrackUpdater tracks_;
  std::optional<MapUpdater> map_;
  UserInputs* user_;  ///< May be null.
  UserUpdater user_updater_;
  FrameTiming timing_;                          ///< Of the newest clone.
  std::optional<Preintegrator> preintegrator_;  ///< Since the last update.
  TimeNs last_clone_ns_ = 0;
  std::vector<Feature> last_update_features_;
  bool at_rest_ = false;  ///< Ever since the newest clone that stayed.
  BackendSnapshot snapshot_;
  FrameEstimate estimate_;
  std::vector<FinishedPoint> finished_;
};

}  // namespace haltere
