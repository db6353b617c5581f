#include "haltere/estimator/map/shared_error.h"

namespace haltere {

void SharedError::Follow(KalmanFilter& filter, double inverse_depth) {
  const FilterState& state = filter.state();
  const Pose& T_world_cam = state.clones.back().T_world_cam;
  double kept = 0;
  if (T_world_last_) {
    // After about a radian, other points are in view.
    const Vec6 moved = T_world_cam.Minus(*T_world_last_);
    kept = std::exp(-moved.head<3>().norm() * inverse_depth - moved.tail<3>().norm());
  }
  T_world_last_ = T_world_cam;

  const Submap& old = state.submaps[kCloudSubmap];
  Submap submap = Submap::Around(T_world_cam.position);
  submap.T_world_submap = submap.T_world_submap.Plus(
      kept * old.T_world_submap.Minus(Submap::Around(old.origin_map).T_world_submap));
  submap.log_scale = kept * old.log_scale;

  using Errors = Vec<Submap::kSize>;
  ResidualBlock dependence(Errors::Zero(), {{state.SubmapColumn(kCloudSubmap), Submap::kSize}});
  dependence.jacobian.diagonal().setConstant(kept);
  Errors sigmas = Errors::Constant(sigma_m_ * inverse_depth);
  sigmas.head<3>().setConstant(sigma_m_);
  filter.SetSubmap(kCloudSubmap, submap, dependence, (1 - kept * kept) * sigmas.cwiseAbs2());
}

}  // namespace haltere
