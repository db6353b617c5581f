#include "haltere/estimator/smoother/inertial_batch.h"

#include "haltere/estimator/smoother/robust_loss.h"
#include "haltere/factors/calibration/imu_excitation.h"
#include "haltere/factors/preintegrator.h"
#include "haltere/factors/rest_factor.h"
#include "haltere/initialization/inertial/accel_bias_prior.h"

namespace haltere {
namespace {

struct JacobianPart {
  BandSystem::Slot slot;
  MatX jacobian;
};

void AddResidual(const std::vector<JacobianPart>& parts, const VecX& residual, double weight,
                 BandSystem& system) {
  for (const auto& [rows, by_rows] : parts) {
    system.Add(system.Gradient(), rows, MatX(weight * residual.transpose().lazyProduct(by_rows)));
    for (const auto& [columns, by_columns] : parts) {
      if (rows >= columns)
        system.Add(rows, columns, MatX(weight * by_rows.transpose().lazyProduct(by_columns)));
    }
  }
}

std::vector<JacobianPart> PartsOf(const MotionResidual& residual, int end,
                                  const BandSystem& system) {
  return {{system.PoseOf(end - 1), residual.d_start.leftCols<6>()},
          {BandSystem::MotionOf(end - 1), residual.d_start.rightCols<9>()},
          {system.PoseOf(end), residual.d_end.leftCols<6>()},
          {BandSystem::MotionOf(end), residual.d_end.rightCols<9>()}};
}

}  // namespace

InertialBatch::InertialBatch(const Batch& batch, const BatchSolveSettings& settings)
    : settings_(settings) {
  constexpr double kMostRestingSpeedMps = 0.05;
  constexpr double kGyroBiasSigmaRadps = 0.1;
  const ImuNoise& noise = batch.calibration().imu_noise;
  ImuExcitation excitation;
  for (std::size_t end = 1; end < batch.states.size(); ++end) {
    const NavState& start = batch.states[end - 1];
    intervals_.push_back(
        {ImuFactor(excitation.Denoise(Preintegrate(
             batch.imu->Between(start.t_ns, batch.states[end].t_ns), noise, start.bias))),
         batch.keyframes[end].seems_at_rest &&
             batch.states[end].v_world.norm() < kMostRestingSpeedMps});
  }
  for (const PoseTether& tether : settings.tethers)
    tethered_poses_.push_back(batch.states[tether.keyframe].T_world_imu);
  first_motion_weights_ << Vec3::Zero(), Vec3::Constant(1 / kGyroBiasSigmaRadps),
      Vec3::Constant(1 / AccelBiasSigma(noise, batch.states.back().bias.accel.norm()));
}

double InertialBatch::Evaluate(const Batch& batch, BandSystem* system) const {
  // A shock or a saturated reading must not bend the whole trajectory.
  constexpr double kFaultyImuSigmas = 10;
  const ImuGains gains = batch.rig.given_gains() + batch.correction.tail<CorrectionAt::kImuSize>();
  double cost = EvaluatePriors(batch, system);
  for (int end = 1; end < std::ssize(batch.states); ++end) {
    const auto& [imu, is_at_rest] = intervals_[end - 1];
    GainsJacobian d_gains;
    const MotionResidual motion =
        imu.Evaluate(batch.states[end - 1], batch.states[end], gains, &d_gains);
    const RobustCost robust = CauchyLoss(motion.value.squaredNorm(), kFaultyImuSigmas);
    cost += robust.cost;
    if (system != nullptr) {
      std::vector<JacobianPart> parts = PartsOf(motion, end, *system);
      parts.push_back({system->CorrectionFrom(CorrectionAt::kImu), d_gains});
      AddResidual(parts, motion.value, robust.weight, *system);
    }
    if (!is_at_rest) continue;
    const MotionResidual rest =
        RestResidual(batch.states[end - 1], batch.states[end], kFirmestRestMps);
    cost += rest.value.squaredNorm() / 2;
    if (system != nullptr) AddResidual(PartsOf(rest, end, *system), rest.value, 1, *system);
  }
  return cost;
}

double InertialBatch::EvaluatePriors(const Batch& batch, BandSystem* system) const {
  constexpr double kHoldingWeight = 1e15;
  double cost = 0;
  const auto add = [&](const auto& slot_in, const VecX& weights, const VecX& error) {
    const VecX residual = weights.cwiseProduct(error);
    cost += residual.squaredNorm() / 2;
    if (system != nullptr)
      AddResidual({{slot_in(*system), weights.asDiagonal()}}, residual, 1, *system);
  };
  for (std::size_t i = 0; i < tethered_poses_.size(); ++i) {
    const PoseTether& tether = settings_.tethers[i];
    add([&](const BandSystem& it) { return it.PoseOf(tether.keyframe); }, tether.weights,
        batch.states[tether.keyframe].T_world_imu.Minus(tethered_poses_[i]));
  }
  add([](const BandSystem&) { return BandSystem::MotionOf(0); }, first_motion_weights_,
      batch.states.front().Minus({}).tail<9>());
  const auto sigmas = settings_.correction_sigmas.array();
  add([](const BandSystem& it) { return it.CorrectionFrom(0); },
      (sigmas > 0).select(sigmas.inverse(), kHoldingWeight),
      (sigmas > 0).select(batch.correction, 0));
  return cost;
}

}  // namespace haltere
