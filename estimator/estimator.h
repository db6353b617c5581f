#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "haltere/estimator/backend.h"
#include "haltere/estimator/loss_detector.h"
#include "haltere/estimator/map/given_map.h"
#include "haltere/estimator/odometry.h"
#include "haltere/estimator/odometry_options.h"
#include "haltere/initialization/initializer.h"

namespace haltere {

/// Takes each frame to the initializer or to the back end, and starts again after a loss.
class Estimator {
 public:
  Estimator(OdometryOptions options, const Calibration& calibration, PointCloud map);

  /// `t_ns` is the frame on the IMU's clock, which `imu` reaches.
  std::optional<FrameEstimate> Process(const TrackedFrame& tracks, TimeNs t_ns,
                                       const ImuBuffer& imu);

  /// Drops the back end, and waits for a new start.
  void Lose(TimeNs t_ns, std::string reason);

  /// Throws InputError unless the back end is the window.
  void AddFactorSource(FactorSource source);

  std::vector<MapPoint> TakeMapPoints(bool finish);
  const OdometryStatus& status() const { return status_; }
  const Calibration& calibration() const;

 private:
  std::optional<FrameEstimate> TryToStart(const TrackedFrame& tracks, const ImuBuffer& imu);
  FrameEstimate StartBackend(const Initialization& initialization, const ImuBuffer& imu);
  void WaitForStart(std::string reason);

  OdometryOptions options_;
  std::vector<FactorSource> factor_sources_;
  GivenMap map_;  ///< For the first back end alone: after a loss, the pose in it is unknown.
  std::vector<MapPoint> lost_map_;
  bool backend_has_map_ = false;
  Calibration start_calibration_;  ///< A lost back end's own estimates may be what failed.
  StandstillDetector standstill_;
  std::optional<Initializer> initializer_;
  std::unique_ptr<Backend> backend_;
  LossDetector loss_detector_;
  std::optional<FrameEstimate> last_good_;
  Mat6 covariance_at_start_ = Mat6::Zero();  ///< What earlier back ends had drifted by.
  OdometryStatus status_;
};

}  // namespace haltere
