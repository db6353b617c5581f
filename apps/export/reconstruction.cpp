#include "haltere/apps/export/reconstruction.h"

#include <algorithm>
#include <numeric>

#include <Eigen/Cholesky>

#include "haltere/geometry/triangulation.h"

namespace haltere {
namespace {

using Point = Reconstruction::Point;

// Returns the angle between the rays.
double GuessPosition(const Reconstruction& scene, Point& point) {
  std::vector<Ray> rays;
  for (const auto& [view, pixel] : point.observations) {
    const Pose& T_world_cam = scene.views[view].T_world_cam;
    rays.push_back(
        {T_world_cam.position,
         T_world_cam.rotation * scene.ModelOf(view).Unproject(pixel).value_or(Vec3::UnitZ())});
  }
  const RayDepth depth = Triangulate(rays);
  if (depth.inverse_depth > 0)
    point.p_world = rays.front().origin + rays.front().direction / depth.inverse_depth;
  return depth.parallax_rad;
}

// Returns each observation's error, and the Gauss-Newton step that would lower them.
std::vector<double> ErrorsOf(const Reconstruction& scene, const Point& point, Vec3& step) {
  Mat3 hessian = Mat3::Zero();
  Vec3 gradient = Vec3::Zero();
  std::vector<double> errors_px;
  for (const auto& [view, pixel] : point.observations) {
    const Pose T_cam_world = scene.views[view].T_world_cam.Inverse();
    Mat<2, 3> d_cam;
    // A fisheye sees past 90 degrees, where the programs that read this do not.
    const Vec3 p_cam = T_cam_world * point.p_world;
    const std::optional<Vec2> seen =
        p_cam.z() > 0 ? scene.ModelOf(view).Project(p_cam, &d_cam) : std::nullopt;
    errors_px.push_back(seen ? (*seen - pixel).norm() : HUGE_VAL);
    if (!seen) continue;
    const Mat<2, 3> d_world = d_cam * T_cam_world.rotation.toRotationMatrix();
    hessian += d_world.transpose() * d_world;
    gradient += d_world.transpose() * (*seen - pixel);
  }
  step = -hessian.ldlt().solve(gradient);
  return errors_px;
}

bool PlacePoint(const Reconstruction& scene, Point& point) {
  constexpr double kMostErrorPx = 1;
  constexpr double kLeastParallaxRad = 1 * kRadiansPerDegree;
  constexpr int kSteps = 3;
  while (point.observations.size() >= 2 && GuessPosition(scene, point) > kLeastParallaxRad) {
    Vec3 step = Vec3::Zero();
    std::vector<double> errors_px;
    for (int i = 0; i <= kSteps; ++i) {
      point.p_world += step;
      errors_px = ErrorsOf(scene, point, step);
    }
    const auto worst = std::ranges::max_element(errors_px);
    if (*worst <= kMostErrorPx) {
      point.error_px =
          std::reduce(errors_px.begin(), errors_px.end()) / static_cast<double>(errors_px.size());
      return true;
    }
    point.observations.erase(point.observations.begin() + (worst - errors_px.begin()));
  }
  return false;
}

}  // namespace

void Reconstruction::PlacePoints() {
  std::vector<Point> placed;
  double tested = 0;
  double fitting = 0;
  for (Point& point : points) {
    // Without parallax a point is dropped whole, and that says nothing about the poses.
    const auto count = static_cast<double>(point.observations.size());
    const bool is_placed = PlacePoint(*this, point);
    if (is_placed || static_cast<double>(point.observations.size()) < count) tested += count;
    if (!is_placed) continue;
    fitting += static_cast<double>(point.observations.size());
    placed.push_back(std::move(point));
  }
  if (tested > 0) fitting_share = fitting / tested;
  points = std::move(placed);
}

}  // namespace haltere
