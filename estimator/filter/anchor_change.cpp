#include "haltere/estimator/filter/anchor_change.h"

#include "haltere/estimator/filter/clone_cameras.h"

namespace haltere {

void MoveAnchorsFromOldest(KalmanFilter& filter) {
  const FilterState& state = filter.state();
  const CloneCameras cameras(state);
  const int from = state.clones.front().slot;
  const int to = state.clones.back().slot;
  for (std::size_t i = 0; i < state.landmarks.size(); ++i) {
    const StateLandmark& old = state.landmarks[i];
    if (old.anchor_slot != from) continue;
    RayJacobians d_ray;
    const Vec3 ray = RayInObserver(old.point, cameras.At(from), cameras.At(to), &d_ray);
    const double length = ray.norm();
    const Vec3 bearing = ray / length;
    const double pixels_per_radian = 1 / old.point.radians_per_pixel.col(0).norm();
    const MeasuredBearing basis{bearing, pixels_per_radian * TangentBasis(bearing).transpose()};
    const AnchoredPoint point(basis, old.point.inverse_depth() / length);

    Mat3 d_parameters;
    d_parameters << basis.pixels_per_radian / length,
        -point.inverse_depth() / length * bearing.transpose();
    ResidualBlock dependence(
        Vec3::Zero(),
        {{state.LandmarkColumn(i), 3}, {state.CloneColumn(from), 6}, {state.CloneColumn(to), 6}});
    dependence.jacobian << d_parameters * d_ray.d_point, d_parameters * d_ray.d_anchor,
        d_parameters * d_ray.d_observer;
    dependence.jacobian(2, 2) += 1 / length;
    filter.ReplaceLandmark(i, {old.id, to, point}, dependence);
  }
}

}  // namespace haltere
