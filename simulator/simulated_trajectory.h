#pragma once

#include <array>

#include "haltere/simulator/simulator_options.h"
#include "haltere/simulator/smooth_signal.h"

namespace haltere {

/// The IMU's motion in closed form: sums of sinusoids, whose clock slows to a halt for a pause.
/// In the room it stays within 2.9 m of the centre in x, 2.5 m in y, and 1.1 m to 2.7 m above the
/// floor. A fitted path takes the place of all of it but the vibration.
class SimulatedTrajectory {
 public:
  explicit SimulatedTrajectory(const SimulatorOptions& options);

  Kinematics At(double t_s) const;

 private:
  /// x, y, z, yaw, pitch and roll.
  static constexpr int kAxes = 6;
  struct Axis {
    std::array<Sinusoid, 3> flight;
    Sinusoid hover;
    Sinusoid vibration;
  };

  SmoothSignal Coordinate(int axis, double t_s) const;
  SmoothSignal FlightClock(bool rotation, double t_s) const;

  SimulatorOptions options_;
  std::array<Axis, kAxes> axes_;
  Quat R_body_imu_;  ///< The body's x points forward and its z up.
};

}  // namespace haltere
