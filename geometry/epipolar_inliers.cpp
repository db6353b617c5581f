#include "haltere/geometry/epipolar_inliers.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <random>
#include <span>

#include <Eigen/Cholesky>

#include "haltere/core/quantile.h"
#include "haltere/core/so3.h"
#include "haltere/geometry/ransac.h"

namespace haltere {
namespace {

constexpr std::size_t kEpipolarSampleSize = 8;
constexpr std::size_t kMinEpipolarPairs = 16;
constexpr int kMinEpipolarSamples = 8;
constexpr int kMaxEpipolarSamples = 100;
constexpr double kEpipolarMissChance = 1e-3;
// A rolling shutter or a poor lens model moves all points off their lines; then the limit widens.
constexpr double kMinLimitPerMedian = 5;

double SquaredEpipolarAngle(const BearingPair& pair, const Mat3& essential) {
  const Vec3 normal_in_to = essential * pair.from;
  const Vec3 normal_in_from = essential.transpose() * pair.to;
  const double product = pair.to.dot(normal_in_to);
  return 2 * product * product /
         (normal_in_to.squaredNorm() + normal_in_from.squaredNorm() + 1e-30);
}

/// The linear eight-point solution. It is not forced to be an essential matrix: its three spare
/// parameters take up errors of the calibration, and it stays valid in degenerate scenes.
Mat3 FitEpipolarMatrix(const std::vector<BearingPair>& pairs, std::span<const std::size_t> chosen) {
  Mat<9> normal = 1e-12 * Mat<9>::Identity();
  for (const std::size_t index : chosen) {
    const Mat3 outer = pairs[index].to * pairs[index].from.transpose();
    const Vec<9> row = outer.reshaped();
    normal.noalias() += row * row.transpose();
  }
  const Eigen::LLT<Mat<9>> factor(normal);
  Vec<9> smallest;  // By inverse iteration, from a start that favours no motion.
  smallest << 0.1, 0.7, -0.5, -0.6, 0.2, 0.9, 0.4, -0.8, 0.3;
  for (int iteration = 0; iteration < 3; ++iteration)
    smallest = factor.solve(smallest).normalized();
  return smallest.reshaped(3, 3);
}

struct EpipolarConsensus {
  Mat3 matrix = Mat3::Zero();
  double cost = std::numeric_limits<double>::infinity();
  std::vector<std::size_t> inliers;
};

EpipolarConsensus FitAndScore(const std::vector<BearingPair>& pairs,
                              std::span<const std::size_t> chosen, double max_angle) {
  EpipolarConsensus consensus{FitEpipolarMatrix(pairs, chosen), 0};
  consensus.inliers.reserve(pairs.size());
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    const double error = SquaredEpipolarAngle(pairs[i], consensus.matrix) / (max_angle * max_angle);
    if (error <= 1) consensus.inliers.push_back(i);
    consensus.cost += std::min(1.0, error);
  }
  return consensus;
}

double MedianEpipolarAngle(const std::vector<BearingPair>& pairs, const Mat3& matrix) {
  std::vector<double> squares;
  squares.reserve(pairs.size());
  for (const BearingPair& pair : pairs) squares.push_back(SquaredEpipolarAngle(pair, matrix));
  return std::sqrt(Median(std::move(squares)));
}

bool SampledEnough(int samples, std::size_t inliers, std::size_t pairs) {
  const double share = static_cast<double>(inliers) / static_cast<double>(pairs);
  return samples >= kMinEpipolarSamples &&
         std::pow(1 - std::pow(share, kEpipolarSampleSize), samples) < kEpipolarMissChance;
}

}  // namespace

std::vector<bool> AgreeWithEssential(const std::vector<BearingPair>& pairs, const Mat3& essential,
                                     double max_angle) {
  std::vector<bool> agrees(pairs.size());
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    agrees[i] = SquaredEpipolarAngle(pairs[i], essential) <= max_angle * max_angle;
  }
  return agrees;
}

std::vector<bool> FindEpipolarInliers(const std::vector<BearingPair>& pairs, double max_angle) {
  std::vector<bool> all(pairs.size(), true);
  if (pairs.size() < kMinEpipolarPairs) return all;
  std::vector<std::size_t> order(pairs.size());
  std::iota(order.begin(), order.end(), 0);
  std::minstd_rand random(pairs.size());
  EpipolarConsensus best;
  for (int samples = 0; samples < kMaxEpipolarSamples; ++samples) {
    if (SampledEnough(samples, best.inliers.size(), pairs.size())) break;
    EpipolarConsensus candidate =
        FitAndScore(pairs, DrawSample(order, kEpipolarSampleSize, random), max_angle);
    while (candidate.cost < best.cost) {
      best = std::move(candidate);
      candidate = FitAndScore(pairs, best.inliers, max_angle);
    }
  }
  if (2 * best.inliers.size() < pairs.size()) return all;
  return AgreeWithEssential(
      pairs, best.matrix,
      std::max(max_angle, kMinLimitPerMedian * MedianEpipolarAngle(pairs, best.matrix)));
}

// Reweighted least squares for the sum of distances, which outliers and near points barely move.
Quat FitImageRotation(const std::vector<BearingPair>& pairs, const Quat& guess) {
  constexpr std::size_t kMinPairs = 5;
  constexpr int kIterations = 4;
  constexpr double kSmallAngle = 2e-3;
  if (pairs.size() < kMinPairs) return guess;
  Quat rotation = guess;
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    const Mat3 R_to_from = rotation.toRotationMatrix();
    Mat3 hessian = 1e-6 * Mat3::Identity();
    Vec3 gradient = Vec3::Zero();
    for (const BearingPair& pair : pairs) {
      const Vec3 rotated = R_to_from * pair.from;
      const Vec3 error = rotated.cross(pair.to);
      const double weight = 1 / (error.norm() + kSmallAngle);
      hessian += weight * (Mat3::Identity() - rotated * rotated.transpose());
      gradient += weight * error;
    }
    rotation = (Exp(hessian.inverse() * gradient) * rotation).normalized();
  }
  return rotation;
}

}  // namespace haltere
