#include "haltere/places/rough_location.h"

#include <algorithm>

#include "haltere/core/numerics.h"
#include "haltere/geometry/ransac.h"

namespace haltere {
namespace {

// Two trackers put one corner a few pixels apart, and each odometry's tilt is a little off.
constexpr double kRoughToleranceRad = 0.015;
constexpr double kMostDistanceError = 0.3;

struct DescriptorMatch {
  Vec3 p_place;
  Vec3 p_view;
};

std::vector<DescriptorMatch> MatchDescriptors(const Place& place,
                                              const std::vector<PlacePoint>& seen,
                                              const std::vector<Descriptor>& descriptors) {
  const std::vector<Descriptor> stored = Describe(place.points);
  std::vector<DescriptorMatch> matches;
  for (std::size_t i = 0; i < stored.size(); ++i) {
    int fewest = kMostDifferingBits + 1;
    const PlacePoint* best = nullptr;
    for (std::size_t j = 0; j < seen.size(); ++j) {
      if (seen[j].spacing_m != place.points[i].spacing_m) continue;
      const int bits = DifferingBits(stored[i], descriptors[j]);
      if (bits < fewest) std::tie(fewest, best) = std::pair(bits, &seen[j]);
    }
    if (best != nullptr)
      matches.push_back({place.points[i].p_place.cast<double>(), best->p_place.cast<double>()});
  }
  return matches;
}

// The two distances along the view's rays must give the points' difference in height, which leaves
// a line of them, and their distance, which leaves two. The view's own distances choose.
std::optional<Placement> FromTwo(const DescriptorMatch& a, const DescriptorMatch& b) {
  const Vec3 apart = a.p_place - b.p_place;
  Mat<3, 2> rays;
  rays << a.p_view, -b.p_view;
  const Vec2 rise = rays.row(2);
  const Vec2 nearest = Vec2::Ones() + rise * (apart.z() - rise.sum()) / rise.squaredNorm();
  const Vec2 along(-rise.y(), rise.x());
  const Vec2 start = (rays * nearest).head<2>();
  const Vec2 slope = (rays * along).head<2>();
  const double half = start.dot(slope) / slope.squaredNorm();
  const double root = std::sqrt(
      half * half - (start.squaredNorm() - apart.head<2>().squaredNorm()) / slope.squaredNorm());
  const Vec2 stretches = nearest + (std::copysign(root, half) - half) * along;
  if (!((stretches.array() - 1).abs() < kMostDistanceError).all()) return std::nullopt;
  const Vec3 seen_apart = rays * stretches;
  Placement T_place_view{.yaw = std::atan2(apart.y(), apart.x()) -
                                std::atan2(seen_apart.y(), seen_apart.x())};
  T_place_view.position = a.p_place - T_place_view.Stretch(stretches[0] * a.p_view);
  return T_place_view;
}

// Gauss-Newton on the angles between the rays.
std::optional<Placement> Refined(Placement T_place_view,
                                 const std::vector<DescriptorMatch>& matches) {
  for (int iteration = 0; iteration < 3; ++iteration) {
    Mat<4> hessian = Mat<4>::Zero();
    Vec<4> gradient = Vec<4>::Zero();
    for (const auto& [p_place, p_view] : matches) {
      const Vec3 ray = p_place - T_place_view.position;
      const Vec3 expected = ray.normalized();
      const Vec3 seen = T_place_view.Stretch(p_view).normalized();
      Mat<3, 4> jacobian;
      jacobian << (Mat3::Identity() - expected * expected.transpose()) / ray.norm(),
          Vec3::UnitZ().cross(seen);
      hessian += jacobian.transpose() * jacobian;
      gradient += jacobian.transpose() * (seen - expected);
    }
    const std::optional<VecX> step = SolvePositiveDefinite(hessian, -gradient);
    if (!step) return std::nullopt;
    T_place_view.position += step->head<3>();
    T_place_view.yaw += (*step)[3];
  }
  return T_place_view;
}

}  // namespace

std::optional<Placement> LocateRoughly(const Place& place, const std::vector<PlacePoint>& seen,
                                       const std::vector<Descriptor>& descriptors) {
  // Two cameras of different resolution choose few of the same corners. The fine location decides.
  constexpr std::size_t kFewestInliers = 3;
  const std::vector<DescriptorMatch> matches = MatchDescriptors(place, seen, descriptors);
  if (matches.size() < kFewestInliers) return std::nullopt;
  const auto fit = [&](std::span<const std::size_t> chosen) -> std::optional<Placement> {
    if (chosen.size() == 2) return FromTwo(matches[chosen[0]], matches[chosen[1]]);
    for (std::size_t i = 1; i < chosen.size(); ++i) {
      if (const auto start = FromTwo(matches[chosen[0]], matches[chosen[chosen.size() - i]]))
        return Refined(*start, Pick(matches, chosen));
    }
    return std::nullopt;
  };
  const Consensus<Placement> best = FindConsensus<Placement>(
      matches.size(), {.sample_size = 2, .fewest_samples = 20, .most_samples = 400}, fit,
      [&](const Placement& T_place_view, std::size_t i) {
        const Vec3 ray = matches[i].p_place - T_place_view.position;
        if (std::abs(ray.norm() / matches[i].p_view.norm() - 1) > kMostDistanceError)
          return HUGE_VAL;
        const Vec3 expected = ray.normalized();
        return ((T_place_view.rotation() * matches[i].p_view.normalized() - expected) /
                kRoughToleranceRad)
            .squaredNorm();
      });
  return best.inliers.size() >= kFewestInliers ? best.model : std::nullopt;
}

}  // namespace haltere
