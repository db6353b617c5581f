#include "haltere/aiding/wheel_aid.h"

#include "haltere/aiding/wheel_factor.h"
#include "haltere/graph/variable.h"

namespace haltere {
namespace {

// The filter reaches back to an interval's start by the IMU, which is the worse the longer it is.
constexpr double kWheelIntervalS = 0.2;
// A tyre's radius changes with its pressure and load, and the track's effective width with the
// ground.
constexpr double kSpeedGainSigma = 0.02;
constexpr double kTurnGainSigma = 0.1;

}  // namespace

WheelAid::WheelAid(WheelRecord record, Odometry& odometry)
    : record_(std::move(record)), odometry_(odometry) {
  constexpr double kMeasuredSigmaM = 0.02;
  constexpr double kMeasuredSigmaRad = 2 * kRadiansPerDegree;
  if (!record_.samples.empty())
    variables_ = AddVariables(record_.T_imu_axle, kMeasuredSigmaM, kMeasuredSigmaRad);
}

WheelAid::Variables WheelAid::AddVariables(const Pose& T_imu_axle, double position_sigma_m,
                                           double rotation_sigma_rad) {
  Vec6 sigmas;
  sigmas << Vec3::Constant(position_sigma_m), Vec3::Constant(rotation_sigma_rad);
  return {odometry_.AddVariable({.name = "wheels.mount",
                                 .value = CoordinatesOf(T_imu_axle),
                                 .sigma = sigmas,
                                 .kind = VariableKind::kPose}),
          odometry_.AddVariable({"wheels.gains", UserVector{{1.0, 1.0}},
                                 UserVector{{kSpeedGainSigma, kTurnGainSigma}}})};
}

void WheelAid::Advance(TimeNs t_ns, const FrameEstimate* estimate) {
  if (estimate != nullptr) {
    states_.push_back(estimate->state);
    speed_sigma_mps_ = std::sqrt(estimate->velocity_bias_covariance.topLeftCorner<3, 3>().trace());
  } else {
    states_.clear();
  }
  if (variables_ && !record_.samples.empty()) {
    AdvanceWithEncoder(t_ns, *variables_);
  } else if (estimate != nullptr) {
    AdvanceWithoutEncoder(estimate->state);
  }
}

void WheelAid::AdvanceWithEncoder(TimeNs t_ns, const Variables& variables) {
  constexpr double kLongestStepS = 0.5;
  // What neither gain models, such as a tyre's creep.
  constexpr double kUnmodelledShare = 0.003;
  const std::vector<WheelSample>& samples = record_.samples;
  for (std::size_t last = next_sample_ + 1; last < samples.size() && samples[last].t_ns <= t_ns;
       ++last) {
    const bool is_stale = ToSeconds(t_ns - samples[last].t_ns) > kLongestStepS;
    if (is_stale || ToSeconds(samples[last].t_ns - samples[last - 1].t_ns) > kLongestStepS)
      next_sample_ = last;
    if (ToSeconds(samples[last].t_ns - samples[next_sample_].t_ns) < kWheelIntervalS) continue;
    const WheelIncrement increment =
        PreintegrateWheels(std::span(samples).subspan(next_sample_, last - next_sample_ + 1));
    next_sample_ = last;
    Vec2 sigmas(std::hypot(record_.speed_sigma_mps * increment.noise_gain_s,
                           kUnmodelledShare * increment.chord_m.x()),
                std::hypot(record_.turn_rate_sigma_radps * increment.noise_gain_s,
                           kUnmodelledShare * increment.turn_rad));
    if (Slips(increment, variables)) sigmas.setConstant(HUGE_VAL);
    AddFactor(increment, variables, increment.chord_m.x() / increment.duration_s(),
              increment.turn_rad / increment.duration_s(), sigmas);
  }
  while (states_.size() > 1 && (states_[1].t_ns <= samples[next_sample_].t_ns ||
                                ToSeconds(t_ns - states_[0].t_ns) > 2 * kLongestStepS))
    states_.pop_front();
}

bool WheelAid::Slips(const WheelIncrement& increment, const Variables& variables) {
  constexpr double kGateSigmas = 4;
  constexpr double kLeastSlipShare = 0.02;
  constexpr double kLeastSlipMps = 0.02;  // Also covers the axle's offset in a gentle turn.
  if (states_.size() < 2 || states_.front().t_ns > increment.begin_ns) return false;
  const Pose T_imu_axle = PoseAt(odometry_.Value(variables.mount).value.data());
  const VariableEstimate gains = odometry_.Value(variables.gains);
  Vec3 v_imu = Vec3::Zero();
  for (const NavState& state : states_)
    v_imu += state.T_world_imu.rotation.conjugate() * state.v_world /
             static_cast<double>(states_.size());
  const Vec3 rate_imu =
      T_imu_axle.rotation * Vec3(0, 0, increment.turn_rad / increment.duration_s());
  const double speed_mps =
      (T_imu_axle.rotation.conjugate() * (v_imu + rate_imu.cross(T_imu_axle.position))).x();
  // The states' mean time is not quite the interval's.
  const double speed_change_mps = states_.back().v_world.norm() - states_.front().v_world.norm();
  const double sigma_mps =
      Vec<5>(speed_sigma_mps_,
             speed_mps * std::sqrt(gains.covariance(0, 0) + kLeastSlipShare * kLeastSlipShare),
             kLeastSlipMps,
             record_.speed_sigma_mps * increment.noise_gain_s / increment.duration_s(),
             speed_change_mps / 4)
          .norm();
  const bool slips = std::abs(increment.chord_m.x() / increment.duration_s() -
                              gains.value[0] * speed_mps) > kGateSigmas * sigma_mps;
  slips_.Add(increment.begin_ns, slips);
  return slips;
}

void WheelAid::AdvanceWithoutEncoder(const NavState& state) {
  constexpr double kLeastSpeedMps = 0.3;
  constexpr double kLeastSpeedSigmas = 10;
  constexpr double kGuessedSigmaM = 1;
  constexpr double kGuessedSigmaRad = 10 * kRadiansPerDegree;
  const NavState begin = states_.front();
  const double duration_s = ToSeconds(state.t_ns - begin.t_ns);
  if (duration_s < kWheelIntervalS) return;
  states_ = {state};
  const double speed_mps = state.v_world.norm();
  if (!variables_) {
    if (state.v_world.head<2>().norm() <
        std::max(kLeastSpeedMps, kLeastSpeedSigmas * speed_sigma_mps_))
      return;
    // Reversing gives an axle that faces backwards, which constrains the same.
    const Vec3 forward = state.v_world / speed_mps;
    const Vec3 left = Vec3::UnitZ().cross(forward).normalized();
    Mat3 R_world_axle;
    R_world_axle << forward, left, forward.cross(left);
    variables_ =
        AddVariables({state.T_world_imu.rotation.conjugate() * Quat(R_world_axle), Vec3::Zero()},
                     kGuessedSigmaM, kGuessedSigmaRad);
  }
  const double turn_rate_radps =
      begin.T_world_imu.rotation.angularDistance(state.T_world_imu.rotation) / duration_s;
  AddFactor({begin.t_ns, state.t_ns}, *variables_, speed_mps, turn_rate_radps,
            Vec2::Constant(HUGE_VAL));
}

void WheelAid::AddFactor(const WheelIncrement& increment, const Variables& variables,
                         double speed_mps, double turn_rate_radps, const Vec2& reading_sigmas) {
  // The body moves on its springs, and a tyre needs a slip angle in step with the force on it.
  constexpr double kBounceMps = 0.02;
  constexpr double kSwayRad = 0.01;
  constexpr double kSlipRadPerMps2 = 0.005;
  const double lift_mps = std::hypot(kBounceMps, kSwayRad * speed_mps);
  const double slide_mps =
      std::hypot(lift_mps, kSlipRadPerMps2 * speed_mps * speed_mps * turn_rate_radps);
  const double duration_s = increment.duration_s();
  odometry_.AddFactor(WheelFactor(
      increment,
      {reading_sigmas[0], slide_mps * duration_s, lift_mps * duration_s, reading_sigmas[1]},
      variables.mount, variables.gains));
}

std::vector<TimedWarning> WheelAid::Warnings(TimeNs origin_ns) const {
  if (slips_.rejected() == 0) return {};
  return {slips_.Warning("the wheels slip or spin, and their readings were left out meanwhile",
                         "if the ground was firm, run 'haltere check'", origin_ns)};
}

}  // namespace haltere
