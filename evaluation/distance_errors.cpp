#include "haltere/evaluation/distance_errors.h"

#include <algorithm>
#include <optional>

namespace haltere {
namespace {

std::vector<double> DistancesAlongReference(const std::vector<PosePair>& pairs) {
  std::vector<double> distances_m(pairs.size());
  for (std::size_t i = 1; i < pairs.size(); ++i) {
    distances_m[i] =
        distances_m[i - 1] + (pairs[i].reference.position - pairs[i - 1].reference.position).norm();
  }
  return distances_m;
}

// Of poses that are equally near, as during a stop, the earliest.
std::optional<std::size_t> NearestEnd(const std::vector<double>& distances_m, std::size_t start,
                                      double length_m) {
  constexpr double kToleratedShare = 0.2;
  const double goal_m = distances_m[start] + length_m;
  auto end = std::ranges::lower_bound(distances_m, goal_m);
  if (end == distances_m.end() || goal_m - end[-1] <= *end - goal_m)
    end = std::ranges::lower_bound(distances_m, end[-1]);
  if (std::abs(*end - goal_m) >= kToleratedShare * length_m) return std::nullopt;
  return end - distances_m.begin();
}

SegmentErrors KittiErrors(const std::vector<PosePair>& pairs,
                          const std::vector<double>& distances_m) {
  constexpr std::size_t kPosesBetweenStarts = 10;
  SegmentErrors errors;
  for (std::size_t start = 0; start < pairs.size(); start += kPosesBetweenStarts) {
    for (const double length_m : {100, 200, 300, 400, 500, 600, 700, 800}) {
      const auto end = std::ranges::upper_bound(distances_m, distances_m[start] + length_m);
      if (end == distances_m.end()) break;
      errors.Add(pairs[start], pairs[end - distances_m.begin()], length_m);
    }
  }
  return errors;
}

}  // namespace

void SegmentErrors::Add(const PosePair& from, const PosePair& to, double length_m) {
  const Vec6 error =
      (from.estimate.Inverse() * to.estimate).Minus(from.reference.Inverse() * to.reference);
  ++segments;
  percent += (100 * error.head<3>().norm() / length_m - percent) / segments;
  deg_per_m += (error.tail<3>().norm() / kRadiansPerDegree / length_m - deg_per_m) / segments;
}

std::vector<double> UsualSegmentLengths(double path_length_m) {
  std::vector<double> lengths_m;
  for (const double percent : {10, 20, 30, 40, 50}) {
    const double length_m = std::floor(percent * path_length_m) / 100;
    if (length_m > (lengths_m.empty() ? 0 : lengths_m.back())) lengths_m.push_back(length_m);
  }
  return lengths_m;
}

DistanceErrors ErrorsOverDistance(const std::vector<PosePair>& pairs,
                                  const std::vector<double>& lengths_m) {
  const std::vector<double> distances_m = DistancesAlongReference(pairs);
  DistanceErrors errors{.kitti = KittiErrors(pairs, distances_m)};
  for (const double length_m : lengths_m) {
    for (std::size_t start = 0; start < pairs.size(); ++start) {
      const std::optional<std::size_t> end = NearestEnd(distances_m, start, length_m);
      if (!end) continue;
      errors.by_length_m[length_m].Add(pairs[start], pairs[*end], length_m);
      errors.overall.Add(pairs[start], pairs[*end], length_m);
    }
  }
  return errors;
}

}  // namespace haltere
