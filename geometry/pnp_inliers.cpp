#include "haltere/geometry/pnp_inliers.h"

#include <algorithm>
#include <random>

#include "haltere/geometry/ransac.h"

namespace haltere {
namespace {

std::vector<bool> PointsThatFit(const std::vector<SeenPoint>& points,
                                const std::vector<double>& tolerances_px, const Pose& T_world_cam) {
  const Pose T_cam_world = T_world_cam.Inverse();
  std::vector<bool> fits(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Vec3 ray = T_cam_world * points[i].p_world;
    fits[i] = ray.dot(points[i].bearing.direction) > 0 &&
              ReprojectionResidual(points[i].bearing, ray).norm() < tolerances_px[i];
  }
  return fits;
}

}  // namespace

std::vector<bool> FindPnpInliers(const std::vector<SeenPoint>& points,
                                 const std::vector<double>& tolerances_px, const Pose& guess) {
  constexpr std::size_t kSampleSize = 6;
  constexpr int kMostSamples = 100;
  constexpr double kMissProbability = 1e-3;
  std::vector<bool> best(points.size(), true);
  if (points.size() < 2 * kSampleSize) return best;

  std::minstd_rand random;
  std::vector<SeenPoint> shuffled = points;
  double best_share = 0.5;
  for (int drawn = 0; drawn < kMostSamples; ++drawn) {
    if (std::pow(1 - std::pow(best_share, kSampleSize), drawn) < kMissProbability) break;
    const std::span<const SeenPoint> sample = DrawSample(shuffled, kSampleSize, random);
    const std::optional<Pose> pose = SolvePnp({sample.begin(), sample.end()}, guess);
    if (!pose) continue;
    std::vector<bool> fits = PointsThatFit(points, tolerances_px, *pose);
    const double share =
        static_cast<double>(std::ranges::count(fits, true)) / static_cast<double>(points.size());
    if (share > best_share) {
      best_share = share;
      best = std::move(fits);
    }
  }
  return best;
}

}  // namespace haltere
