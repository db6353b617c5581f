#include "haltere/simulator/simulated_trajectory.h"

#include <algorithm>

#include "haltere/core/state.h"
#include "haltere/simulator/random.h"
#include "haltere/simulator/simulated_rig.h"

namespace haltere {
namespace {

constexpr int kYawAxis = 3;
constexpr double kFlightHeightM = 1.9;
constexpr double kBrakingTimeS = 1.5;

// Per axis, in metres and radians: slow sweeps, manoeuvres and quick corrections.
constexpr std::array<std::array<Sinusoid, 3>, 6> kFlightWaves = {{
    {{{2.2, 0.055}, {0.55, 0.21}, {0.06, 0.6}}},
    {{{1.8, 0.07}, {0.5, 0.24}, {0.06, 0.55}}},
    {{{0.45, 0.09}, {0.25, 0.28}, {0.04, 0.7}}},
    {{{2.0, 0.025}, {0.35, 0.17}, {0.04, 0.6}}},
    {{{0.12, 0.08}, {0.12, 0.3}, {0.03, 0.8}}},
    {{{0.12, 0.1}, {0.15, 0.27}, {0.03, 0.9}}},
}};

// The integral of a smooth step that rises from 0 to 1 over the braking time, from t_s = 0.
SmoothSignal IntegratedStep(double t_s) {
  const double x = std::clamp(t_s / kBrakingTimeS, 0.0, 1.0);
  const double x3 = x * x * x;
  return {kBrakingTimeS * x3 * x * (2.5 - 3 * x + x * x) + std::max(0.0, t_s - kBrakingTimeS),
          x3 * (10 - 15 * x + 6 * x * x), 30 * x * x * (1 - x) * (1 - x) / kBrakingTimeS};
}

// Slows down before the pause, stands exactly still during it, and speeds up after it.
SmoothSignal PausedClock(const TimeSpan& pause, double t_s) {
  const SmoothSignal before = IntegratedStep(pause.start_s - t_s);
  const SmoothSignal after = IntegratedStep(t_s - pause.start_s - pause.duration_s);
  return {pause.start_s - kBrakingTimeS / 2 - before.value + after.value, before.rate + after.rate,
          after.acceleration - before.acceleration};
}

// Takes ten seconds to reach 0.25 m/s, and as long to stop.
SmoothSignal Creep(double t_s) {
  constexpr double kSlowdown = 10 / kBrakingTimeS;
  constexpr double kSpeedMps = 0.25;
  const SmoothSignal start = IntegratedStep(t_s / kSlowdown);
  const SmoothSignal stop = IntegratedStep(t_s / kSlowdown - 1.5 * kBrakingTimeS);
  return {kSpeedMps * kSlowdown * (start.value - stop.value) - 2,
          kSpeedMps * (start.rate - stop.rate),
          kSpeedMps / kSlowdown * (start.acceleration - stop.acceleration)};
}

// Falls at 0.4 g and is caught at about 7 g, four times a second: the harmonics of a smooth pulse.
SmoothSignal Footfalls(const SmoothSignal& clock) {
  constexpr int kHarmonics = 18;
  constexpr double kStepsHz = 4;
  SmoothSignal height;
  for (int k = 1; k <= kHarmonics; ++k) {
    const double omega = 2 * std::numbers::pi * k * kStepsHz;
    const double acceleration =
        0.4 * kGravity * (1 + std::cos(std::numbers::pi * k / (kHarmonics + 1)));
    height =
        height +
        Sinusoid{acceleration / (omega * omega), k * kStepsHz, -std::numbers::pi / 2}.At(clock);
  }
  return height;
}

// Around an oval on level ground, at a speed that changes, and always heading where it goes.
SmoothSignal DriveCoordinate(int axis, double t_s) {
  constexpr double kLapsHz = 0.05;
  const SmoothSignal clock = SmoothSignal{t_s, 1} + Sinusoid{0.4, 0.13, 0}.At({t_s, 1});
  const SmoothSignal x = Sinusoid{2.4, kLapsHz, 0}.At(clock);
  const SmoothSignal y = Sinusoid{1.6, kLapsHz, -std::numbers::pi / 2}.At(clock);
  if (axis < 2) return axis == 0 ? x : y;
  if (axis != kYawAxis) return {};
  return {std::atan2(y.rate, x.rate), (x.rate * y.acceleration - y.rate * x.acceleration) /
                                          (x.rate * x.rate + y.rate * y.rate)};
}

Quat RotationAbout(int axis, double angle) { return Exp(angle * Vec3::Unit(axis)); }

}  // namespace

SimulatedTrajectory::SimulatedTrajectory(const SimulatorOptions& options) : options_(options) {
  Random random(options.seed, RandomStream::kTrajectory);
  for (int i = 0; i < kAxes; ++i) {
    Axis& axis = axes_[i];
    axis.flight = kFlightWaves[i];
    for (Sinusoid& wave : axis.flight) {
      wave.frequency_hz *= random.Uniform(0.8, 1.2);
      wave.phase = random.Angle();
    }
    axis.hover = {0.01, random.Uniform(0.2, 0.6), random.Angle()};
    if (options.motion != SimulatedMotion::kHover) axis.hover.amplitude = 0;
    axis.vibration = {0, random.Uniform(45, 85), random.Angle()};
    const double omega = 2 * std::numbers::pi * axis.vibration.frequency_hz;
    constexpr double kMotorLeverM = 0.1;
    axis.vibration.amplitude =
        options.vibration_mps2 / (omega * omega) / (i < kYawAxis ? 1 : kMotorLeverM);
  }
  // The wall must stay in view.
  if (options.scene == SimulatedScene::kPlane) axes_[kYawAxis].flight[0].amplitude = 0;
  if (options.scene == SimulatedScene::kCorridor) {
    // A walk of 24 m along it and back, swaying within its walls.
    constexpr std::array kShares = {0.5, 0.25, 0.3, 0.6, 1.0, 0.5};
    for (int i = 0; i < kAxes; ++i) {
      for (Sinusoid& wave : axes_[i].flight) wave.amplitude *= kShares.at(i);
    }
    axes_[0].flight[0] = {24, 0.006, 0};
    axes_[kYawAxis].flight[0].amplitude = 0.2;
  }

  Mat3 level;  // As in EuRoC, the IMU's x points up and its z forward.
  level << 0, 0, 1, 0, -1, 0, 1, 0, 0;
  R_body_imu_ = RotationAbout(1, options.pitch_deg * kRadiansPerDegree) *
                RotationAbout(0, options.roll_deg * kRadiansPerDegree) * Quat(level) *
                MountingOf(options);
}

SmoothSignal SimulatedTrajectory::FlightClock(bool rotation, double t_s) const {
  switch (options_.motion) {
    case SimulatedMotion::kRest:
      return {};
    case SimulatedMotion::kRestThenFlight:
    case SimulatedMotion::kTrot:
      return IntegratedStep(t_s - options_.pause.duration_s);
    case SimulatedMotion::kStop:
    case SimulatedMotion::kHover:
      return PausedClock(options_.pause, t_s);
    case SimulatedMotion::kRotation:
      return rotation ? SmoothSignal{t_s, 1} : PausedClock(options_.pause, t_s);
    default:
      return {t_s, 1};
  }
}

SmoothSignal SimulatedTrajectory::Coordinate(int axis, double t_s) const {
  SmoothSignal sum = axes_[axis].hover.At({t_s, 1}) + axes_[axis].vibration.At({t_s, 1});
  if (options_.path) return sum;
  if (options_.motion == SimulatedMotion::kConstantVelocity) {
    // Sideways, and slowly enough to stay in the room.
    const double speed = axis == 1 ? std::min(0.5, 4.8 / options_.duration_s) : 0;
    return sum + SmoothSignal{speed * (t_s - options_.duration_s / 2), speed};
  }
  if (options_.motion == SimulatedMotion::kDrive) return sum + DriveCoordinate(axis, t_s);
  if (options_.motion == SimulatedMotion::kCreep)
    return axis == 1 ? sum + Creep(t_s - options_.pause.duration_s) : sum;
  const SmoothSignal clock = FlightClock(axis >= kYawAxis, t_s);
  if (options_.motion == SimulatedMotion::kTrot && axis == 2) sum = sum + Footfalls(clock);
  for (const Sinusoid& wave : axes_[axis].flight) sum = sum + wave.At(clock);
  return sum;
}

Kinematics SimulatedTrajectory::At(double t_s) const {
  Kinematics motion;
  for (int axis = 0; axis < kYawAxis; ++axis) {
    const SmoothSignal coordinate = Coordinate(axis, t_s);
    motion.T_world_imu.position[axis] = coordinate.value;
    motion.v_world[axis] = coordinate.rate;
    motion.acceleration_world[axis] = coordinate.acceleration;
  }
  if (!options_.path) motion.T_world_imu.position.z() += kFlightHeightM;
  motion.T_world_imu.position *= options_.world_scale;
  motion.v_world *= options_.world_scale;
  motion.acceleration_world *= options_.world_scale;

  Quat R_world_body = Quat::Identity();
  Vec3 angular_velocity_world = Vec3::Zero();
  for (int axis = kYawAxis; axis < kAxes; ++axis) {
    const SmoothSignal angle = Coordinate(axis, t_s);
    const int about = kAxes - 1 - axis;
    angular_velocity_world += R_world_body * (angle.rate * Vec3::Unit(about));
    R_world_body *= RotationAbout(about, angle.value);
  }
  Quat R_body_imu = R_body_imu_;
  if (options_.path) {
    const Kinematics fitted = options_.path->At(t_s);
    motion.T_world_imu.position += fitted.T_world_imu.position;
    motion.v_world += fitted.v_world;
    motion.acceleration_world += fitted.acceleration_world;
    R_body_imu = fitted.T_world_imu.rotation;
    angular_velocity_world += R_world_body * R_body_imu * fitted.angular_velocity_imu;
  }
  motion.T_world_imu.rotation = (R_world_body * R_body_imu).normalized();
  motion.angular_velocity_imu = motion.T_world_imu.rotation.conjugate() * angular_velocity_world;
  return motion;
}

}  // namespace haltere
