#include "haltere/geometry/pnp.h"

#include <algorithm>

#include "haltere/core/numerics.h"
#include "haltere/core/quantile.h"
#include "haltere/geometry/ransac.h"

namespace haltere {
namespace {

constexpr std::size_t kFewestPnpPoints = 6;
constexpr int kMostPnpRounds = 10;
constexpr double kMostMedianPnpErrorPx = 8;
constexpr double kSettledPnpStepRad = 1e-4;

double MedianErrorPx(const std::vector<SeenPoint>& points, const Pose& T_world_cam) {
  const Pose T_cam_world = T_world_cam.Inverse();
  std::vector<double> errors(points.size());
  std::ranges::transform(points, errors.begin(), [&](const SeenPoint& point) {
    return ReprojectionResidual(point.bearing, T_cam_world * point.p_world).norm();
  });
  return Median(std::move(errors));
}

std::optional<VecX> PnpStep(const std::vector<SeenPoint>& points, const Pose& T_world_cam) {
  const double loss_scale_px = std::max(1.0, MedianErrorPx(points, T_world_cam));
  const Mat3 R_cam_world = T_world_cam.rotation.conjugate().toRotationMatrix();
  Mat6 hessian = Mat6::Zero();
  Vec6 gradient = Vec6::Zero();
  for (const SeenPoint& point : points) {
    const Vec3 ray_world = point.p_world - T_world_cam.position;
    Mat<2, 3> d_ray;
    const Vec2 residual = ReprojectionResidual(point.bearing, R_cam_world * ray_world, &d_ray);
    const Mat<2, 3> d_ray_world = d_ray * R_cam_world;
    Mat<2, 6> jacobian;
    jacobian << -d_ray_world, d_ray_world * Hat(ray_world);
    const double weight = CauchyWeight(residual.squaredNorm(), loss_scale_px);
    hessian += weight * jacobian.transpose() * jacobian;
    gradient += weight * jacobian.transpose() * residual;
  }
  return SolvePositiveDefinite(hessian, -gradient);
}

}  // namespace

std::optional<Pose> SolvePnp(const std::vector<SeenPoint>& points, const Pose& guess) {
  if (points.size() < kFewestPnpPoints) return std::nullopt;
  Pose T_world_cam = guess;
  for (int round = 0; round < kMostPnpRounds; ++round) {
    const std::optional<VecX> step = PnpStep(points, T_world_cam);
    if (!step) return std::nullopt;
    T_world_cam = T_world_cam.Plus(*step);
    if (step->tail<3>().norm() < kSettledPnpStepRad) break;
  }
  if (MedianErrorPx(points, T_world_cam) > kMostMedianPnpErrorPx) return std::nullopt;
  return T_world_cam;
}

std::vector<bool> FindPnpInliers(const std::vector<SeenPoint>& points,
                                 const std::vector<double>& tolerances_px, const Pose& guess) {
  std::vector<bool> all(points.size(), true);
  if (points.size() < 2 * kFewestPnpPoints) return all;
  const Consensus<Pose> best = FindConsensus<Pose>(
      points.size(), {.sample_size = kFewestPnpPoints, .fewest_samples = 1, .most_samples = 100},
      [&](std::span<const std::size_t> chosen) { return SolvePnp(Pick(points, chosen), guess); },
      [&](const Pose& T_world_cam, std::size_t i) {
        const Vec3 ray = T_world_cam.Inverse() * points[i].p_world;
        if (ray.dot(points[i].bearing.direction) <= 0) return HUGE_VAL;
        return (ReprojectionResidual(points[i].bearing, ray) / tolerances_px[i]).squaredNorm();
      });
  if (2 * best.inliers.size() <= points.size()) return all;
  std::vector<bool> fits(points.size(), false);
  for (const std::size_t index : best.inliers) fits[index] = true;
  return fits;
}

}  // namespace haltere
