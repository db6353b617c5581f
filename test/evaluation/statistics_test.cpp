#include <random>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include "haltere/evaluation/statistics/distributions.h"
#include "haltere/evaluation/statistics/samples.h"

#include "support/process.h"

namespace haltere {
namespace {

TEST(Statistics, AgreeWithScipy) {
  if (RunProcess({"python3", "-c", "import scipy"}).exit_code != 0) GTEST_SKIP() << "needs scipy";
  std::vector<std::vector<double>> samples = {{1, 1, -1, 2, 2, 3, 0, 0}, {2, 2, 2, 2, -1, 2, 5}};
  std::mt19937 random(1);
  for (const int size : {2, 3, 5, 6, 8, 9, 10, 11, 25, 50, 120, 700}) {
    for (const double shift : {0.0, -2.5}) {
      std::normal_distribution<double> normal(shift / std::sqrt(size));
      std::generate_n(std::back_inserter(samples.emplace_back()), size,
                      [&] { return normal(random); });
    }
  }
  std::string lines;
  for (const std::vector<double>& sample : samples)
    lines += fmt::format("{}\n", fmt::join(sample, " "));
  const TemporaryFolder folder;
  const ProcessResult scipy =
      RunProcess({"python3", HALTERE_SOURCE_DIR "/test/evaluation/scipy_statistics.py",
                  folder.Write("samples", lines)});
  ASSERT_EQ(scipy.exit_code, 0) << scipy.errors;
  std::istringstream numbers(scipy.output);
  for (const std::vector<double>& sample : samples) {
    const SampleSummary summary = Summarize(sample).value();
    const PairedTest test = TestDifferences(sample).value();
    for (const double value :
         {summary.sd.value(), summary.median, test.half_width.value(), test.p,
          ChiSquareQuantile(0.025, 3 * summary.n), ChiSquareQuantile(0.975, 3 * summary.n)}) {
      double expected = 0;
      ASSERT_TRUE(numbers >> expected) << scipy.output;
      EXPECT_NEAR(value, expected, 1e-9 * std::abs(expected)) << "n = " << summary.n;
    }
  }
}

TEST(Statistics, SixPairsAreTheFewestThatCanBeSignificant) {
  const std::vector<double> same_sign = {1, 2, 3, 4, 5, 6};
  ASSERT_EQ(same_sign.size(), PairedTest::kFewestPairs);
  EXPECT_EQ(TestDifferences(same_sign)->p, 2.0 / 64);
  EXPECT_EQ(TestDifferences({1, 2, 3, 4, 5})->p, 2.0 / 32);
  EXPECT_EQ(TestDifferences({0, 0, 0, 0, 0, 0, 0})->p, 1);
  EXPECT_FALSE(TestDifferences({1})->half_width);
  EXPECT_FALSE(TestDifferences({}));
}

}  // namespace
}  // namespace haltere
