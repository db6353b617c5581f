#include "haltere/simulator/simulated_aids.h"

#include <GeographicLib/LocalCartesian.hpp>

#include "haltere/core/errors.h"
#include "haltere/simulator/random.h"

namespace haltere {
namespace {

std::vector<double> SampleTimesS(const Simulator& simulator, double rate_hz) {
  std::vector<double> times_s;
  for (int i = 1; rate_hz > 0 && i / rate_hz < simulator.options().duration_s; ++i)
    times_s.push_back(i / rate_hz);
  return times_s;
}

// The IMU sits on the axle. Forward is where it mostly moves, and up where gravity mostly is not.
Quat AxleOnImu(const Simulator& simulator) {
  constexpr double kMostSlidingShare = 0.1;
  Vec3 forward = Vec3::Zero();
  Vec3 up = Vec3::Zero();
  double distance = 0;
  for (const NavState& state : simulator.true_states()) {
    const Quat R_imu_world = state.T_world_imu.rotation.conjugate();
    const Vec3 v_imu = R_imu_world * state.v_world;
    forward += v_imu.dot(forward) < 0 ? Vec3(-v_imu) : v_imu;
    distance += v_imu.norm();
    up += R_imu_world * Vec3::UnitZ();
  }
  if (!(forward.norm() > distance * std::cos(kMostSlidingShare)))
    throw InputError(
        "wheels need a motion that goes where it heads; set motion=drive, or give a vehicle's "
        "trajectory");
  Mat3 R_imu_axle;
  R_imu_axle.col(0) = forward.normalized();
  R_imu_axle.col(1) = up.cross(forward).normalized();
  R_imu_axle.col(2) = R_imu_axle.col(0).cross(R_imu_axle.col(1));
  return Quat(R_imu_axle);
}

}  // namespace

void SimulatedWheelOptions::Declare(OptionTable& table) {
  table.Add("rate_hz", rate_hz, 0, 500, "Readings per second in wheel0/; 0 for no wheels.");
  table.Add("speed_gain", speed_gain, -100, 100, "The speed's reading over the truth.");
  table.Add("turn_gain", turn_gain, -100, 100, "The turn rate's reading over the truth.");
  table.Add("speed_sigma_mps", speed_sigma_mps, 1e-6, 10, "The noise of each speed.");
  table.Add("turn_rate_sigma_radps", turn_rate_sigma_radps, 1e-6, 10,
            "The noise of each turn rate.");
  table.AddGroup("spin", spin);
}

void SimulatedGnssOptions::Declare(OptionTable& table) {
  table.Add("rate_hz", rate_hz, 0, 100, "Fixes per second in gnss0/; 0 for no receiver.");
  table.Add("sigma_m", sigma_m, 1e-4, 100, "Their error east and north. Upwards it is twice that.");
  table.Add("wander_s", wander_s, 0, 1e4,
            "How long nine tenths of its variance persist; 0 for white noise.");
  table.Add("heading_deg", heading_deg, -360, 360, "From east to the world's x, counterclockwise.");
  table.AddGroup("gap", gap);
  table.AddGroup("jump", jump);
}

WheelRecord SimulateWheels(const Simulator& simulator, const SimulatedWheelOptions& options) {
  constexpr double kSpinRatio = 1.6;
  if (options.rate_hz == 0) return {};
  WheelRecord record{
      {AxleOnImu(simulator), Vec3::Zero()}, options.speed_sigma_mps, options.turn_rate_sigma_radps};
  const Quat R_axle_imu = record.T_imu_axle.rotation.conjugate();
  Random random(simulator.options().seed, RandomStream::kWheels);
  for (const double t_s : SampleTimesS(simulator, options.rate_hz)) {
    const Kinematics motion = simulator.world().trajectory.At(t_s);
    const double speed_mps =
        (R_axle_imu * motion.T_world_imu.rotation.conjugate() * motion.v_world).x();
    const Vec2 noise = random.NormalVector<2>();
    record.samples.push_back(
        {kSimulationStartNs + ToNanoseconds(t_s),
         options.speed_gain * (options.spin.Contains(t_s) ? kSpinRatio : 1) * speed_mps +
             options.speed_sigma_mps * noise[0],
         options.turn_gain * (R_axle_imu * motion.angular_velocity_imu).z() +
             options.turn_rate_sigma_radps * noise[1]});
  }
  return record;
}

GnssRecord SimulateGnss(const Simulator& simulator, const SimulatedGnssOptions& options) {
  constexpr double kWanderingShare = 0.9;
  const Vec3 jump_sigmas(9, -12, 0);
  const Vec3 sigmas_m = options.sigma_m * Vec3(1, 1, 2);
  const Quat R_enu_world = Exp(options.heading_deg * kRadiansPerDegree * Vec3::UnitZ());
  const GeographicLib::LocalCartesian plane(
      kSimulatedOrigin.latitude_deg, kSimulatedOrigin.longitude_deg, kSimulatedOrigin.height_m);
  GnssRecord record{{0.3, 0.1, -0.2}};
  Random random(simulator.options().seed, RandomStream::kGnss);
  Vec3 wander = random.NormalVector<3>();
  for (const double t_s : SampleTimesS(simulator, options.rate_hz)) {
    const double kept =
        options.wander_s > 0 ? std::exp(-1 / (options.rate_hz * options.wander_s)) : 0;
    wander = kept * wander + std::sqrt(1 - kept * kept) * random.NormalVector<3>();
    Vec3 error = std::sqrt(kWanderingShare) * wander +
                 std::sqrt(1 - kWanderingShare) * random.NormalVector<3>();
    if (options.jump.Contains(t_s)) error += jump_sigmas;
    if (options.gap.Contains(t_s)) continue;
    const Vec3 p_enu =
        R_enu_world * (simulator.world().trajectory.At(t_s).T_world_imu * record.p_imu_antenna) +
        sigmas_m.cwiseProduct(error);
    GeodeticPoint point;
    plane.Reverse(p_enu.x(), p_enu.y(), p_enu.z(), point.latitude_deg, point.longitude_deg,
                  point.height_m);
    record.fixes.push_back({kSimulationStartNs + ToNanoseconds(t_s), point, sigmas_m});
  }
  return record;
}

}  // namespace haltere
