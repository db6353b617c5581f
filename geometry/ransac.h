#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numeric>
#include <optional>
#include <random>
#include <span>
#include <utility>
#include <vector>

namespace haltere {

/// Which items a model explains, and how well.
template <typename Model>
struct Consensus {
  std::optional<Model> model;
  /// The sum of the squared errors, in units of the tolerance and at most 1 each.
  double cost = std::numeric_limits<double>::infinity();
  std::vector<std::size_t> inliers;  ///< In ascending order.
};

struct RansacLimits {
  std::size_t sample_size;
  int fewest_samples;
  int most_samples;

  /// Whether a sample of inliers alone has almost surely been among those drawn.
  bool SampledEnough(int samples, double inlier_share) const {
    constexpr double kMissChance = 1e-3;
    const double miss = std::pow(1 - std::pow(inlier_share, sample_size), samples);
    return samples >= most_samples || (samples >= fewest_samples && miss < kMissChance);
  }
};

/// RANSAC with a truncated quadratic cost, which fits each new best model again to its inliers.
/// `fit(indices)` gives the optional model of those items, and `squared_error(model, index)` is 1
/// at the tolerance. The draws are the same in every run and with every standard library.
template <typename Model, typename Fit, typename Error>
Consensus<Model> FindConsensus(std::size_t items, const RansacLimits& limits, const Fit& fit,
                               const Error& squared_error) {
  Consensus<Model> best;
  // Stops as soon as the model cannot be the best.
  const auto fit_and_score = [&](std::span<const std::size_t> chosen) {
    Consensus<Model> consensus;
    if (chosen.size() >= limits.sample_size) consensus.model = fit(chosen);
    if (!consensus.model) return consensus;
    consensus.cost = 0;
    consensus.inliers.reserve(items);
    for (std::size_t i = 0; i < items && consensus.cost < best.cost; ++i) {
      const double error = squared_error(*consensus.model, i);
      if (error <= 1) consensus.inliers.push_back(i);
      consensus.cost += std::min(1.0, error);
    }
    return consensus;
  };

  if (items < limits.sample_size) return best;
  std::vector<std::size_t> order(items);
  std::iota(order.begin(), order.end(), 0);
  std::minstd_rand random(items);
  const auto share = [&] {
    return static_cast<double>(best.inliers.size()) / static_cast<double>(items);
  };
  for (int samples = 0; !limits.SampledEnough(samples, share()); ++samples) {
    for (std::size_t i = 0; i < limits.sample_size; ++i) {
      std::swap(order[i], order[i + random() % (items - i)]);
    }
    Consensus<Model> candidate = fit_and_score({order.data(), limits.sample_size});
    while (candidate.cost < best.cost) {
      best = std::move(candidate);
      candidate = fit_and_score(best.inliers);
    }
  }
  return best;
}

/// The items at these indices.
template <typename Item>
std::vector<Item> Pick(const std::vector<Item>& items, std::span<const std::size_t> indices) {
  std::vector<Item> picked;
  picked.reserve(indices.size());
  for (const std::size_t index : indices) picked.push_back(items[index]);
  return picked;
}

}  // namespace haltere
