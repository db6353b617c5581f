#include "haltere/estimator/map/map_frame.h"

namespace haltere {

double MapFrame::ProjectionSigmaPx(const KalmanFilter& filter, std::size_t submap,
                                   const Vec3& p_map) const {
  const FilterState& state = filter.state();
  const MapCamera camera = CameraAt(state);
  Mat<3, Submap::kSize> d_submap;
  const Vec3 p_world = state.submaps[submap].ToWorld(p_map, &d_submap);
  Mat<2, 3> d_point;
  if (!camera.Project(p_world, &d_point)) return HUGE_VAL;
  ResidualBlock pixel(Vec2::Zero(), {{state.CloneColumn(state.clones.back().slot), 6},
                                     {state.SubmapColumn(submap), Submap::kSize}});
  pixel.jacobian << camera.PoseJacobian(p_world, d_point), d_point * d_submap;
  return std::sqrt(std::max(0.0, pixel.Spread(filter.covariance()).diagonal().maxCoeff()));
}

}  // namespace haltere
