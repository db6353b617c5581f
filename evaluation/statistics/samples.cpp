#include "haltere/evaluation/statistics/samples.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "haltere/evaluation/statistics/distributions.h"

namespace haltere {
namespace {

/// Doubled, so that the shared rank of a tie is whole too. Each has the sign of its difference.
std::vector<int> DoubledSignedRanks(std::vector<double> differences) {
  const auto size_of = [](double value) { return std::abs(value); };
  std::erase(differences, 0.0);
  std::ranges::sort(differences, {}, size_of);
  std::vector<int> ranks;
  for (const double difference : differences) {
    const double size = std::abs(difference);
    const auto smaller =
        std::ranges::lower_bound(differences, size, {}, size_of) - differences.begin();
    const auto last =
        std::ranges::upper_bound(differences, size, {}, size_of) - differences.begin();
    const auto rank = static_cast<int>(smaller + 1 + last);
    ranks.push_back(difference < 0 ? -rank : rank);
  }
  return ranks;
}

/// The probability that the ranks which a fair coin picks add up to at most `limit`.
double ExactTail(const std::vector<int>& ranks, int limit) {
  std::vector<double> probabilities(limit + 1);
  probabilities[0] = 1;
  for (const int signed_rank : ranks) {
    const int rank = std::abs(signed_rank);
    for (int sum = limit; sum >= 0; --sum)
      probabilities[sum] = (probabilities[sum] + (sum >= rank ? probabilities[sum - rank] : 0)) / 2;
  }
  return std::accumulate(probabilities.begin(), probabilities.end(), 0.0);
}

double SignedRankP(const std::vector<int>& ranks, double signed_sum) {
  constexpr std::size_t kMostForExact = 500;  // The work grows with the cube.
  double total = 0;
  double variance = 0;
  for (const double rank : ranks) {
    total += std::abs(rank);
    variance += rank * rank;
  }
  if (ranks.size() > kMostForExact)
    return std::erfc(std::abs(signed_sum) / std::sqrt(2 * variance));
  return std::min(1.0, 2 * ExactTail(ranks, static_cast<int>(total - std::abs(signed_sum)) / 2));
}

}  // namespace

double QuantileOfSorted(const std::vector<double>& values, double share) {
  const double place = share * static_cast<double>(values.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(values[below], values[std::min(below + 1, values.size() - 1)],
                   place - std::floor(place));
}

std::optional<SampleSummary> Summarize(std::vector<double> values) {
  if (values.empty()) return std::nullopt;
  std::ranges::sort(values);
  const auto n = static_cast<int>(values.size());
  SampleSummary summary{.n = n,
                        .mean = std::accumulate(values.begin(), values.end(), 0.0) / n,
                        .median = QuantileOfSorted(values, 0.5)};
  double squares = 0;
  for (const double value : values) squares += (value - summary.mean) * (value - summary.mean);
  if (n > 1) summary.sd = std::sqrt(squares / (n - 1));
  return summary;
}

std::optional<PairedTest> TestDifferences(const std::vector<double>& differences) {
  const std::optional<SampleSummary> summary = Summarize(differences);
  if (!summary) return std::nullopt;
  const std::vector<int> ranks = DoubledSignedRanks(differences);
  const double signed_sum = std::accumulate(ranks.begin(), ranks.end(), 0.0);
  PairedTest test{.pairs = summary->n,
                  .difference = summary->mean,
                  .p = SignedRankP(ranks, signed_sum),
                  .rank_sum = signed_sum / 2};
  if (summary->sd) {
    test.half_width = StudentHalfWidth(1 - PairedTest::kSignificant, summary->n - 1) *
                      *summary->sd / std::sqrt(summary->n);
  }
  return test;
}

}  // namespace haltere
