#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "haltere/core/estimate.h"
#include "haltere/core/measurements.h"
#include "haltere/simulator/scene_cloud.h"
#include "haltere/simulator/simulated_world.h"

namespace haltere {

struct SimulatedTracks {
  std::vector<TrackedFrame> frames;  ///< One for each of Simulator::frame_times_ns().
  std::vector<Vec3> points_world;    ///< By track id, but for the fixed features.
};

/// A seeded recording with exact ground truth. The IMU is simulated at once; tracks, images and the
/// cloud when they are asked for. All methods may be called from several threads.
class Simulator {
 public:
  /// Throws InputError if an option is out of range.
  explicit Simulator(const SimulatorOptions& options);
  Simulator(const Simulator&) = delete;
  Simulator& operator=(const Simulator&) = delete;
  ~Simulator();

  const SimulatorOptions& options() const { return world_.options; }
  /// What the estimator is given: with the chosen errors, and without the chosen time offset.
  const Calibration& calibration() const { return given_calibration_; }
  const Calibration& true_calibration() const { return world_.calibration; }
  const SimulatedWorld& world() const { return world_; }

  /// From kSimulationStartNs to the end, but for the gap.
  const std::vector<ImuSample>& imu() const { return imu_; }
  /// At the IMU's rate, also during its gap.
  const std::vector<NavState>& true_states() const { return true_states_; }
  /// At any time on the IMU's clock.
  NavState TrueState(TimeNs t_ns) const;
  /// At the instant of the frame with this stamp.
  NavState TrueStateOfFrame(TimeNs t_cam_ns) const;

  /// On the camera's clock, of all cameras together, without the frames that all have missed.
  const std::vector<TimeNs>& frame_times_ns() const { return frame_times_ns_; }
  SimulatedTracks Tracks() const;
  /// The images of the frame with this stamp.
  Frame Render(TimeNs t_cam_ns) const;

  /// The static scene with its true colours, at about one point per `spacing_m` squared.
  std::vector<MapPoint> Cloud(double spacing_m, const ScanFaults& faults = {}) const;

  /// When the frame with this stamp was taken, in seconds since the start.
  double SecondsOfFrame(TimeNs t_cam_ns) const;

 private:
  struct Graphics;

  void SimulateImu();
  void ScheduleFrames();
  /// The cameras that take the frame with this stamp, for each true instant at which some do.
  std::map<double, std::vector<int>> ExposuresOf(TimeNs t_cam_ns) const;
  /// The instant that a frame taken at `t_s` shows.
  double SecondsShownAt(double t_s) const;
  const Graphics& graphics() const;

  SimulatedWorld world_;
  Calibration given_calibration_;
  std::vector<ImuSample> imu_;
  std::vector<NavState> true_states_;
  std::vector<TimeNs> frame_times_ns_;
  std::map<TimeNs, std::vector<int>> cameras_of_frame_;
  mutable std::once_flag graphics_built_;
  mutable std::unique_ptr<Graphics> graphics_;
};

}  // namespace haltere
