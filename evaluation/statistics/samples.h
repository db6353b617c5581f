#pragma once

#include <optional>
#include <vector>

namespace haltere {

struct SampleSummary {
  int n = 0;
  double mean = 0;
  std::optional<double> sd;  ///< With n - 1 in the denominator, so empty for one value.
  double median = 0;
};

/// Empty without values.
std::optional<SampleSummary> Summarize(std::vector<double> values);

/// Interpolates between the values, which are sorted and not empty.
double QuantileOfSorted(const std::vector<double>& values, double share);

/// What paired differences say of the hypothesis that two things are alike.
struct PairedTest {
  static constexpr double kSignificant = 0.05;
  static constexpr int kFewestPairs = 6;  ///< With fewer, no p is below kSignificant.

  int pairs = 0;
  double difference = 0;             ///< The mean.
  std::optional<double> half_width;  ///< Of its 95% interval, by Student's t. Needs two pairs.
  /// Two-sided, of Wilcoxon's signed-rank test. Zeros are left out, and ties share their ranks.
  /// Exact up to 500 differences, and from the normal distribution beyond.
  double p = 1;
  double rank_sum = 0;  ///< With signs. It tells the side that `p` speaks for.
};

/// Empty without differences.
std::optional<PairedTest> TestDifferences(const std::vector<double>& differences);

}  // namespace haltere
