#include "haltere/geometry/pnp.h"

#include <algorithm>

#include "haltere/core/quantile.h"
#include "haltere/geometry/pose_fit.h"
#include "haltere/geometry/ransac.h"

namespace haltere {
namespace {

constexpr std::size_t kFewestPnpPoints = 6;
constexpr int kMostPnpRounds = 10;
constexpr double kMostMedianPnpErrorPx = 8;

double MedianErrorPx(const std::vector<SeenPoint>& points, const Pose& T_world_cam) {
  const Pose T_cam_world = T_world_cam.Inverse();
  std::vector<double> errors(points.size());
  std::ranges::transform(points, errors.begin(), [&](const SeenPoint& point) {
    return ReprojectionResidual(point.bearing, T_cam_world * point.p_world).norm();
  });
  return Median(std::move(errors));
}

// The loss sets in at the median error.
double PnpVariance(const std::vector<double>& squared_errors_px) {
  return std::max(1.0, Median(squared_errors_px));
}

}  // namespace

std::optional<Pose> SolvePnp(const std::vector<SeenPoint>& points, const Pose& guess) {
  if (points.size() < kFewestPnpPoints) return std::nullopt;
  const auto residuals = [&](const Pose& T_world_cam, std::vector<PointResidual>& all) {
    const Mat3 R_cam_world = T_world_cam.rotation.conjugate().toRotationMatrix();
    for (const SeenPoint& point : points)
      all.push_back(
          ResidualOfPoint(point.bearing, R_cam_world, point.p_world - T_world_cam.position));
  };
  const std::optional<PoseFit> fit = FitPose(guess, residuals,
                                             {.name = "PnP",
                                              .loss = {Loss::kCauchy, 1},
                                              .variance_ratio = PnpVariance,
                                              .steps = kMostPnpRounds,
                                              .least_decrease = 0.01});
  if (!fit || MedianErrorPx(points, fit->pose) > kMostMedianPnpErrorPx) return std::nullopt;
  return fit->pose;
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
