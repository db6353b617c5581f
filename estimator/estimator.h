#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "haltere/estimator/backend.h"
#include "haltere/estimator/bridge.h"
#include "haltere/estimator/continuous_pose.h"
#include "haltere/estimator/loss_detector.h"
#include "haltere/estimator/map/given_map.h"
#include "haltere/estimator/odometry.h"
#include "haltere/estimator/odometry_options.h"
#include "haltere/estimator/place_keeper.h"
#include "haltere/estimator/second_opinion.h"
#include "haltere/estimator/smoother/smoother.h"
#include "haltere/initialization/initializer.h"
#include "haltere/rig/corrected_rig.h"
#include "haltere/sensors/sensor_layer.h"

namespace haltere {

/// Takes each frame through the sensor layer to the initializer or to the back end, and starts
/// again after a loss.
class Estimator {
 public:
  Estimator(OdometryOptions options, const Calibration& calibration, PointCloud map);

  /// For the caller to feed with the IMU, and to ask for the frames' steady stamps.
  SensorLayer& sensors() { return sensors_; }

  /// `t_ns` is the frame on the IMU's clock, which the sensor layer has reached. The frame is the
  /// newest of `log`, if there is one.
  std::optional<FrameEstimate> Process(const TrackedFrame& tracks, TimeNs t_ns,
                                       ObservationLog* log = nullptr);

  /// Throws InputError without the option `smooth`.
  SmoothedRun Smooth() const;

  /// Drops the back end, and waits for a new start.
  void Lose(TimeNs t_ns, std::string reason);

  // As in Odometry.
  VariableId AddVariable(UserVariable variable);
  void AddFactor(UserFactor factor);
  VariableEstimate Value(VariableId variable) const;
  std::optional<NavState> StateForFactors() const {
    return status_.tracking ? std::optional(last_estimate_.state) : std::nullopt;
  }

  /// Throws InputError unless the back end is the window.
  void AddFactorSource(FactorSource source);

  /// Throws InputError after the first frame, and beside a cloud.
  void UsePlaces(const PlaceMap& map);
  PlaceMap Places() const;
  std::vector<Loop> Loops() const {
    return places_ ? places_->closer().Loops() : std::vector<Loop>();
  }

  std::vector<MapPoint> TakeMapPoints(bool finish);
  const OdometryStatus& status() const { return status_; }
  /// With the latest frame's time offset.
  const Calibration& calibration() const;
  /// With the first frame's.
  Calibration FinalCalibration() const;
  std::vector<CalibratedValue> CalibratedValues() const;
  std::vector<TimedWarning> Warnings() const;
  std::optional<ImuNoise> AdvisedImuNoise() const { return sensors_.AdvisedImuNoise(); }

 private:
  std::optional<FrameEstimate> Follow(const TrackedFrame& tracks, ScreenedFrame frame,
                                      ObservationLog* log);
  void RestartAfterPause(TimeNs t_ns);
  std::optional<FrameEstimate> TryToStart(const ScreenedFrame& frame);
  FrameEstimate Reconsider(const TrackedFrame& tracks, FrameEstimate estimate);
  FrameEstimate StartFrom(Initialization initialization);
  FrameEstimate StartBackend(const Initialization& initialization);
  std::optional<FrameEstimate> Accept(FrameEstimate estimate, const TrackedFrame& tracks);
  const CalibrationGate& gate() const { return backend_ ? backend_->gate() : first_gate_; }
  void WaitForStart(std::string reason);

  OdometryOptions options_;
  std::vector<FactorSource> factor_sources_;
  UserInputs user_;
  std::vector<UserInputs::Entry> last_good_variables_;
  std::optional<TimeNs> last_frame_ns_;
  GivenMap map_;  ///< For the first back end alone: after a loss, the pose in it is unknown.
  std::vector<MapPoint> lost_map_;
  bool backend_has_map_ = false;
  CorrectedRig given_;
  CalibrationGate first_gate_;  ///< Stands in while no back end runs.
  std::optional<TimeNs> first_stamp_ns_;
  Calibration start_calibration_;  ///< A lost back end's own estimates may be what failed.
  SensorLayer sensors_;
  std::optional<Smoother> smoother_;
  ContinuousPose continuous_;
  std::optional<PlaceKeeper> places_;
  std::optional<Initializer> initializer_;
  std::unique_ptr<Backend> backend_;
  FailureLog failures_;  ///< Of the back ends before that.
  LossDetector loss_detector_;
  FrameEstimate last_estimate_;
  std::optional<BackendSnapshot> last_good_;  ///< Of the running back end.
  std::optional<Bridge> bridge_;
  bool imu_revised_ = false;  ///< Since the back end's last frame.
  std::optional<WorldDrift> drift_;
  SecondOpinion second_opinion_;
  bool has_user_factors_ = false;
  std::map<int, double> estimated_since_s_;  ///< By index in the correction.
  OdometryStatus status_;
};

}  // namespace haltere
