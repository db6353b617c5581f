#include "haltere/aiding/gnss_aid.h"

#include <algorithm>

#include "haltere/aiding/gnss_costs.h"
#include "haltere/core/so3.h"

namespace haltere {
namespace {

// Multipath and the atmosphere change about this slowly.
constexpr double kWanderS = 30;
// Of the stated variance, the least that is new in each fix, and the least that wanders.
constexpr double kLeastWhiteShare = 0.15;

// Of the error's change over some time, over its own variance.
double WanderShareOver(double elapsed_s) { return -2 * std::expm1(-elapsed_s / kWanderS); }

}  // namespace

GnssAid::GnssAid(GnssRecord record, Odometry& odometry)
    : record_(std::move(record)), odometry_(odometry), projection_(record_.fixes.front().antenna) {}

Pose GnssAid::Placement::InMap(const UserVector& frame_value, const Pose& T_world_imu) const {
  const Quat R_map_world = Exp(frame_value[3] * Vec3::UnitZ());
  return {R_map_world * T_world_imu.rotation,
          frame_value.head<3>() + R_map_world * (T_world_imu.position - pivot_world)};
}

std::optional<EarthPose> GnssAid::Advance(TimeNs t_ns, const FrameEstimate* estimate) {
  // Closer fixes share their error.
  constexpr double kLeastSpacingS = 0.18;
  constexpr double kLongestAgeS = 0.5;
  const std::optional<NavState> state =
      estimate != nullptr ? odometry_.StateForFactors() : std::nullopt;
  if (!state) {
    heading_.Clear();
    last_accepted_.reset();
  }
  for (; next_fix_ < record_.fixes.size() && record_.fixes[next_fix_].t_ns <= t_ns; ++next_fix_) {
    const GnssFix& fix = record_.fixes[next_fix_];
    if (ToSeconds(t_ns - fix.t_ns) > kLongestAgeS ||
        (last_taken_ns_ && ToSeconds(fix.t_ns - *last_taken_ns_) < kLeastSpacingS))
      continue;
    last_taken_ns_ = fix.t_ns;
    Use(fix, state, estimate != nullptr ? estimate->health.scale_sigma : 1);
  }
  if (!state || !placement_) return std::nullopt;
  return projection_.ToEarth(
      state->t_ns, placement_->InMap(odometry_.Value(placement_->frame).value, state->T_world_imu));
}

void GnssAid::Use(const GnssFix& fix, const std::optional<NavState>& state, double scale_sigma) {
  const Vec3 p_map = projection_.ToMap(fix.antenna);
  judged_.push_back({p_map, false});
  if (!state || !placement_) AddDistance(fix, p_map);
  if (!state) return;
  Pose T_world_imu = state->T_world_imu;
  T_world_imu.position += ToSeconds(fix.t_ns - state->t_ns) * state->v_world;
  if (placement_) {
    judged_.back().rejected = !TryPosition(*placement_, fix, p_map, T_world_imu, scale_sigma);
    jumps_.Add(fix.t_ns, judged_.back().rejected);
  } else if (const auto frame = heading_.Add(T_world_imu * record_.p_imu_antenna, p_map,
                                             fix.sigmas_m.head<2>().maxCoeff())) {
    Place(*frame, fix);
  }
}

void GnssAid::AddDistance(const GnssFix& fix, const Vec3& p_map) {
  constexpr double kLongestS = 2.5;
  constexpr double kLeastSigmas = 8;  // Noise only lengthens a shorter distance.
  const double elapsed_s = distance_from_ ? ToSeconds(fix.t_ns - distance_from_->t_ns) : HUGE_VAL;
  if (distance_from_ && elapsed_s <= kLongestS) {
    const Vec3 moved = p_map - distance_from_->p_map;
    const Vec2 sigmas_m = Vec2(fix.sigmas_m.head<2>().maxCoeff(), fix.sigmas_m.z()) *
                          std::sqrt(2 * kLeastWhiteShare + WanderShareOver(elapsed_s));
    if (moved.head<2>().norm() < kLeastSigmas * sigmas_m[0]) return;
    odometry_.AddFactor({.name = "GNSS distance",
                         .t_ns = {distance_from_->t_ns, fix.t_ns},
                         .cost = GnssDistanceCost(record_.p_imu_antenna, moved, sigmas_m),
                         .loss = {RobustLoss::kCauchy}});
  }
  distance_from_ = {fix.t_ns, p_map};
}

void GnssAid::Place(const HeadingFit::Frame& frame, const GnssFix& fix) {
  // Wide, since the fit's own fixes and their distances have been counted already.
  constexpr double kOriginSigmas = 30;
  constexpr double kHeadingSigmaRad = 0.3;
  Vec<4> value;
  Vec<4> sigmas;
  value << frame.origin_map, frame.heading_rad;
  sigmas << kOriginSigmas * fix.sigmas_m, kHeadingSigmaRad;
  placement_ = {frame.pivot_world, odometry_.AddVariable({"gnss.frame", value, sigmas}),
                odometry_.AddVariable({.name = "gnss.wander",
                                       .value = Vec3::Zero(),
                                       .sigma = Vec3::Ones(),
                                       .random_walk = Vec3::Constant(std::sqrt(2 / kWanderS)),
                                       .correlation_time_s = kWanderS})};
}

double GnssAid::white_share() const { return std::clamp(innovation_ratio_, kLeastWhiteShare, 1.0); }

Vec3 GnssAid::WanderSigmasM(const GnssFix& fix) const {
  return std::sqrt(1 + kLeastWhiteShare - white_share()) * fix.sigmas_m;
}

bool GnssAid::TryPosition(const Placement& placement, const GnssFix& fix, const Vec3& p_map,
                          const Pose& T_world_imu, double scale_sigma) {
  constexpr double kGateChiSquare = 25;
  // How fast the estimate may drift from the last accepted fix. So a lasting jump is accepted in
  // the end.
  constexpr double kDriftShare = 0.015;
  constexpr double kDriftMps = 0.05;
  constexpr int kMemory = 20;
  const VariableEstimate frame = odometry_.Value(placement.frame);
  const Vec3 predicted = placement.InMap(frame.value, T_world_imu) * record_.p_imu_antenna;
  if (last_accepted_) {
    const Vec3 innovation =
        p_map - predicted -
        WanderSigmasM(fix).cwiseProduct(Vec3(odometry_.Value(placement.wander).value));
    const double elapsed_s = ToSeconds(fix.t_ns - last_accepted_->t_ns);
    const double share = std::max({kDriftShare, scale_sigma, std::sqrt(frame.covariance(3, 3))});
    // A back end takes a fix in at its next solve, up to half a second later.
    const double lag = std::max(1.0, 0.5 / elapsed_s);
    const double drift_m =
        lag * std::hypot(share * (predicted - last_accepted_->p_map).norm(), kDriftMps * elapsed_s);
    const Vec3 variances =
        fix.sigmas_m.array().square() *
            (std::max(kLeastWhiteShare, innovation_ratio_) + WanderShareOver(elapsed_s)) +
        drift_m * drift_m;
    if (innovation.cwiseAbs2().cwiseQuotient(variances).sum() > kGateChiSquare) return false;
    innovations_ = std::min(kMemory, innovations_ + 1);
    innovation_ratio_ +=
        (innovation.cwiseQuotient(fix.sigmas_m).squaredNorm() / 3 - innovation_ratio_) /
        (innovations_ + 1);
  }
  last_accepted_ = {fix.t_ns, predicted};
  odometry_.AddFactor(
      {.name = "GNSS",
       .t_ns = {fix.t_ns},
       .variables = {placement.frame, placement.wander},
       .cost = GnssPositionCost({record_.p_imu_antenna, placement.pivot_world, p_map,
                                 WanderSigmasM(fix), std::sqrt(white_share()) * fix.sigmas_m}),
       .loss = {RobustLoss::kHuber}});
  return true;
}

std::vector<EarthPose> GnssAid::OnEarth(const SmoothedRun& run) const {
  std::vector<EarthPose> poses;
  if (!placement_) return poses;
  const UserVector& frame = run.variables.at(placement_->frame.index).value;
  for (const FrameEstimate& estimate : run.estimates)
    poses.push_back(projection_.ToEarth(estimate.state.t_ns,
                                        placement_->InMap(frame, estimate.state.T_world_imu)));
  return poses;
}

std::vector<TimedWarning> GnssAid::Warnings(TimeNs origin_ns) const {
  std::vector<TimedWarning> warnings;
  if (!placement_) {
    warnings.push_back(
        {"the GNSS fixes never showed the heading, so no pose is on the Earth; the rig must move "
         "by twenty of "
         "their sigmas, and if it did, run 'haltere check'"});
  }
  if (jumps_.rejected() > 0) {
    warnings.push_back(
        jumps_.Warning(std::to_string(jumps_.rejected()) +
                           " GNSS fixes jump away from the estimate, and were rejected",
                       "the report draws them", origin_ns));
  }
  return warnings;
}

}  // namespace haltere
