#include "haltere/geometry/epipolar_inliers.h"

#include <algorithm>
#include <span>

#include "haltere/core/quantile.h"
#include "haltere/geometry/ransac.h"

namespace haltere {
namespace {

constexpr RansacLimits kEpipolarSampling{
    .sample_size = 8, .fewest_samples = 8, .most_samples = 100};
constexpr std::size_t kMinEpipolarPairs = 16;
// A rolling shutter or a poor lens model moves all points off their lines; then the limit widens.
constexpr double kMinLimitPerMedian = 5;

// One bearing alone must move further than both together.
double SquaredAngleOffLine(const Mat3& essential, const Correspondence& pair) {
  return 2 * SquaredEpipolarError(essential, pair);
}

double MedianAngleOffLine(const Mat3& essential, const Correspondences& pairs) {
  std::vector<double> squares;
  squares.reserve(pairs.size());
  for (const Correspondence& pair : pairs) squares.push_back(SquaredAngleOffLine(essential, pair));
  return std::sqrt(Median(std::move(squares)));
}

Consensus<Mat3> FindEpipolarConsensus(const Correspondences& pairs, double max_angle) {
  return FindConsensus<Mat3>(
      pairs.size(), kEpipolarSampling,
      [&](std::span<const std::size_t> chosen) { return FitEssentialMatrix(Pick(pairs, chosen)); },
      [&](const Mat3& essential, std::size_t i) {
        return SquaredAngleOffLine(essential, pairs[i]) / (max_angle * max_angle);
      });
}

}  // namespace

std::vector<bool> AgreeWithEssential(const Correspondences& pairs, const Mat3& essential,
                                     double max_angle) {
  std::vector<bool> agrees(pairs.size());
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    agrees[i] = SquaredAngleOffLine(essential, pairs[i]) <= max_angle * max_angle;
  }
  return agrees;
}

std::vector<bool> FindEpipolarInliers(const Correspondences& pairs, double max_angle) {
  std::vector<bool> all(pairs.size(), true);
  if (pairs.size() < kMinEpipolarPairs) return all;
  const Consensus<Mat3> best = FindEpipolarConsensus(pairs, max_angle);
  if (!best.model || 2 * best.inliers.size() < pairs.size()) return all;
  return AgreeWithEssential(
      pairs, *best.model,
      std::max(max_angle, kMinLimitPerMedian * MedianAngleOffLine(*best.model, pairs)));
}

std::vector<bool> FindInliersOfTwoMotions(const Correspondences& pairs, double max_angle) {
  // Any eight pairs fit, and a few more do by chance.
  constexpr std::size_t kFewestInSecond = 14;
  std::vector<bool> inliers = FindEpipolarInliers(pairs, max_angle);
  std::vector<std::size_t> rest;
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    if (!inliers[i]) rest.push_back(i);
  }
  if (rest.size() < kFewestInSecond) return inliers;
  const Consensus<Mat3> second = FindEpipolarConsensus(Pick(pairs, rest), max_angle);
  if (second.inliers.size() < std::max(kFewestInSecond, 2 * rest.size() / 3)) return inliers;
  for (const std::size_t index : second.inliers) inliers[rest[index]] = true;
  return inliers;
}

}  // namespace haltere
