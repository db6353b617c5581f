#include "haltere/estimator/filter/rest_updater.h"

#include "haltere/factors/rest_factor.h"

namespace haltere {

ResidualBlock StandstillResidual(const FilterState& state, bool hold_pose) {
  constexpr int kV = NavState::kVelocity;
  const MotionResidual moving = RestResidual(state.nav, state.nav);
  if (!hold_pose) {
    ResidualBlock block(moving.value.segment<3>(kV), {{0, 9}});
    block.jacobian = moving.d_end.block<3, 9>(kV, 0);
    return block;
  }
  const Clone& before = state.clones[state.clones.size() - 2];
  const Clone& now = state.clones.back();
  const MotionResidual held = RestResidual({0, before.T_world_cam}, {0, now.T_world_cam});
  ResidualBlock block(held.value.head<9>() + moving.value.head<9>(),
                      {{0, 9},
                       {FilterState::CloneColumn(before.slot), 6},
                       {FilterState::CloneColumn(now.slot), 6}});
  block.jacobian.bottomLeftCorner<3, 9>() = moving.d_end.block<3, 9>(kV, 0);
  block.jacobian.topRightCorner<6, 12>() << held.d_start.topLeftCorner<6, 6>(),
      held.d_end.topLeftCorner<6, 6>();
  return block;
}

bool TryRestUpdate(KalmanFilter& filter, bool hold_pose) {
  const ResidualBlock prior = StandstillResidual(filter.state(), hold_pose);
  if (!prior.PassesGate(filter.covariance(), static_cast<int>(prior.value.size()))) return false;
  filter.Update([&](const FilterState& state) {
    return Linearization{StandstillResidual(state, hold_pose)};
  });
  return true;
}

}  // namespace haltere
