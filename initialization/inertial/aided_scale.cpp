#include "haltere/initialization/inertial/aided_scale.h"

#include "haltere/factors/user/bundle_user_factors.h"

namespace haltere {
namespace {

// With the variables at their priors. Empty if no factor applies.
std::optional<double> UserCostOf(const InertialScene& estimate, const UserInputs& inputs,
                                 const ImuBuffer& imu) {
  Bundle bundle(CorrectedRig(estimate.scene.rig), {});
  for (const NavState& state : estimate.states)
    bundle.AddKeyframe({state.t_ns}, state, imu, state.t_ns);
  if (BundleUserFactors().AddRelative({bundle, inputs, imu, estimate.scene.rig.imu_noise}) == 0)
    return std::nullopt;
  double cost = 0;
  for (const FactorPtr& factor : bundle.graph.factors)
    cost += factor->Cost(Arguments(bundle.graph.values.CoordinatesOf(factor->keys())));
  return cost;
}

}  // namespace

std::optional<InertialScene> AlignByUserFactors(const AlignAtScale& align, const UserInputs& inputs,
                                                const ImuBuffer& imu) {
  constexpr double kLeastScale = 1e-3;
  constexpr double kCoarseRatio = 1.5;
  constexpr int kCoarseSteps = 36;
  constexpr int kHalvings = 6;
  constexpr double kDecisiveCost = 2;
  if (inputs.waiting.empty()) return std::nullopt;
  std::optional<InertialScene> best;
  double best_scale = 0;
  double least_cost = HUGE_VAL;
  const auto cost_at = [&](double scale) -> std::optional<double> {
    std::optional<InertialScene> estimate = align(scale);
    const std::optional<double> cost = estimate ? UserCostOf(*estimate, inputs, imu) : HUGE_VAL;
    if (cost && *cost < least_cost) {
      least_cost = *cost;
      best_scale = scale;
      best = std::move(estimate);
    }
    return cost;
  };
  const std::optional<double> cost_at_least = cost_at(kLeastScale);
  if (!cost_at_least) return std::nullopt;
  for (int step = 1; step < kCoarseSteps; ++step)
    cost_at(kLeastScale * std::pow(kCoarseRatio, step));
  double ratio = kCoarseRatio;
  for (int halving = 0; best && halving < kHalvings; ++halving) {
    ratio = std::sqrt(ratio);
    for (const double scale : {best_scale / ratio, best_scale * ratio}) cost_at(scale);
  }
  return *cost_at_least > least_cost + kDecisiveCost ? best : std::nullopt;
}

}  // namespace haltere
