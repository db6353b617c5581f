#pragma once

#include <functional>
#include <vector>

#include "haltere/estimator/odometry.h"
#include "haltere/estimator/odometry_options.h"
#include "haltere/simulator/simulator.h"

namespace haltere {

/// What Odometry made of a simulated sequence, beside the truth.
struct SimulatedRun {
  std::vector<FrameEstimate> estimates;
  std::vector<NavState> truth;  ///< At the estimates' times.
  OdometryStatus status;
  std::vector<std::string> warnings;
  Calibration calibration;
  std::vector<MapPoint> map;

  /// The position RMSE after the best turn about z and shift.
  double AteM() const;
  /// The error of the last pose, with position and yaw aligned at the first.
  Vec6 FinalError() const;
  double SecondsToFirstPose() const;
  /// The first estimate at or after this many seconds since the start.
  const FrameEstimate& At(double t_s) const;
};

/// Gives `odometry` the IMU and, in time order with it, each frame's index to `add_frame`.
SimulatedRun Feed(const Simulator& simulator, Odometry& odometry,
                  const std::function<std::vector<FrameEstimate>(std::size_t)>& add_frame,
                  const std::vector<ImuSample>* other_imu = nullptr);

SimulatedRun RunOnTracks(const Simulator& simulator, const OdometryOptions& options = {});
SimulatedRun RunOnTracks(const Simulator& simulator, const std::vector<TrackedFrame>& frames,
                         const OdometryOptions& options = {});

void ExpectSameEstimates(const std::vector<FrameEstimate>& a, const std::vector<FrameEstimate>& b);

/// Simulated tracks with the rendered images attached.
std::vector<TrackedFrame> TracksWithImages(const Simulator& simulator);

}  // namespace haltere
