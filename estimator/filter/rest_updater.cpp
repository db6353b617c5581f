#include "haltere/estimator/filter/rest_updater.h"

#include "haltere/factors/rest_factor.h"

namespace haltere {

ResidualBlock StandstillResidual(const FilterState& state, bool hold_pose, double speed_sigma_mps) {
  constexpr int kV = NavState::kVelocity;
  const MotionResidual moving = RestResidual(state.nav, state.nav, speed_sigma_mps);
  if (!hold_pose) {
    ResidualBlock block(moving.value.segment<3>(kV), {{0, 9}});
    block.jacobian = moving.d_end.block<3, 9>(kV, 0);
    return block;
  }
  const Clone& before = state.clones[state.clones.size() - 2];
  const Clone& now = state.clones.back();
  const MotionResidual fixed = RestResidual({before.stamp_ns, before.T_world_cam},
                                            {now.stamp_ns, now.T_world_cam}, speed_sigma_mps);
  ResidualBlock block(fixed.value.head<9>() + moving.value.head<9>(),
                      {{0, 9},
                       {FilterState::CloneColumn(before.slot), 6},
                       {FilterState::CloneColumn(now.slot), 6}});
  block.jacobian.bottomLeftCorner<3, 9>() = moving.d_end.block<3, 9>(kV, 0);
  block.jacobian.topRightCorner<6, 12>() << fixed.d_start.topLeftCorner<6, 6>(),
      fixed.d_end.topLeftCorner<6, 6>();
  return block;
}

bool TryRestUpdate(KalmanFilter& filter, bool hold_pose, double speed_sigma_mps) {
  const ResidualBlock prior = StandstillResidual(filter.state(), hold_pose, speed_sigma_mps);
  if (!prior.PassesGate(filter.covariance(), static_cast<int>(prior.value.size()))) return false;
  filter.Update([&](const FilterState& state) {
    return Linearization{StandstillResidual(state, hold_pose, speed_sigma_mps)};
  });
  return true;
}

}  // namespace haltere
