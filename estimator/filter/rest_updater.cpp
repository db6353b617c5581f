#include "haltere/estimator/filter/rest_updater.h"

#include <map>

#include "haltere/factors/rest_factor.h"

namespace haltere {

Linearization StandstillResiduals(const FilterState& state, bool hold_pose,
                                  double speed_sigma_mps) {
  Values values;

  const StateKeys nav(0);
  AddState(nav, state.nav, values);
  std::map<Key, int> columns = {{nav.pose, 0}, {nav.motion, NavState::kVelocity}};
  std::vector<FactorPtr> factors = {MakeZeroVelocityFactor(nav, speed_sigma_mps)};
  if (hold_pose) {
    const auto key_of = [&](const Clone& clone) {
      const Key key{clone.slot, 'k'};
      values.Add(key, Variable(clone.T_world_cam));
      columns[key] = state.CloneColumn(clone.slot);
      return key;
    };
    const Clone& before = state.clones[state.clones.size() - 2];
    const Clone& now = state.clones.back();
    factors.push_back(MakeStillPoseFactor(
        key_of(before), key_of(now), ToSeconds(now.stamp_ns - before.stamp_ns), speed_sigma_mps));
  }
  Linearization blocks;
  for (const FactorPtr& factor : factors)
    blocks.emplace_back(*factor, values, [&](Key key) { return columns.at(key); });
  return blocks;
}

bool TryRestUpdate(KalmanFilter& filter, bool hold_pose, double speed_sigma_mps) {
  const ResidualBlock prior =
      Stack(StandstillResiduals(filter.state(), hold_pose, speed_sigma_mps));
  if (!prior.PassesGate(filter.covariance(), static_cast<int>(prior.value.size()))) return false;
  filter.Update([&](const FilterState& state) {
    return StandstillResiduals(state, hold_pose, speed_sigma_mps);
  });
  return true;
}

}  // namespace haltere
