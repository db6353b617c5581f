#include "haltere/feature_tracker/warp.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace haltere {

// The singular values of a 2 x 2 matrix are its rotating part plus and minus its shearing part.
double Warp::Distortion() const {
  const double rotating = Vec2(linear(0, 0) + linear(1, 1), linear(1, 0) - linear(0, 1)).norm() / 2;
  const double shearing = Vec2(linear(0, 0) - linear(1, 1), linear(1, 0) + linear(0, 1)).norm() / 2;
  if (rotating > shearing) return std::max(rotating + shearing, 1 / (rotating - shearing));
  return std::numeric_limits<double>::infinity();
}

std::optional<Warp> WarpByRotation(const CameraModel& from, const CameraModel& to,
                                   const Mat3& R_to_from, const Vec3& bearing) {
  Mat<2, 3> d_from;
  Mat<2, 3> d_to;
  const std::optional<Vec2> pixel = to.Project(R_to_from * bearing, &d_to);
  if (!pixel || !from.Project(bearing, &d_from)) return std::nullopt;
  const Mat<3, 2> d_bearing = d_from.transpose() * (d_from * d_from.transpose()).inverse();
  const Warp warp{*pixel, d_to * R_to_from * d_bearing};
  constexpr double kMaxUsefulDistortion = 8;
  if (warp.Distortion() > kMaxUsefulDistortion) return std::nullopt;
  return warp;
}

}  // namespace haltere
