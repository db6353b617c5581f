#pragma once

#include <algorithm>

#include "haltere/core/camera_list.h"
#include "haltere/core/time.h"
#include "haltere/simulator/scene.h"
#include "haltere/simulator/simulated_rig.h"

namespace haltere {

/// The IMU's clock at the start: a date, so that a double holding nanoseconds would show.
constexpr TimeNs kSimulationStartNs = 1'600'000'000'000'000'000;

/// The truth that the simulated sensors observe. Times are seconds since the start.
struct SimulatedWorld {
  explicit SimulatedWorld(const SimulatorOptions& simulator_options)
      : options(simulator_options),
        calibration(TrueCalibration(options)),
        trajectory(options),
        scene(options, trajectory) {}

  /// When that row of a frame taken at `t_s` is exposed.
  Pose T_world_cam(int camera, double t_s, double row) const {
    const CameraCalibration& sensor = calibration.cameras[camera];
    const double delay_s = sensor.readout_time_s * (row / (sensor.model.height() - 1) - 0.5);
    return trajectory.At(t_s + delay_s).T_world_imu * sensor.T_imu_cam;
  }

  int CameraCount() const { return static_cast<int>(calibration.cameras.size()); }

  bool HasFault(FrameFault fault, double t_s) const {
    return options.frame_fault == fault && options.faulty_frames.Contains(t_s);
  }

  bool HasFault(FrameFault fault, int camera, double t_s) const {
    return HasFault(fault, t_s) &&
           std::ranges::count(ChosenNumbers(options.faulty_cameras, NumbersOf(calibration.cameras)),
                              camera) > 0;
  }

  bool MissesImage(int camera, double t_s) const {
    return HasFault(FrameFault::kMissing, camera, t_s) ||
           (camera == 1 && HasFault(FrameFault::kMissingCam1, t_s));
  }

  SimulatorOptions options;
  Calibration calibration;
  SimulatedTrajectory trajectory;
  Scene scene;
};

}  // namespace haltere
