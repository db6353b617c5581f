#pragma once

#include <span>

#include "haltere/evaluation/job_result.h"
#include "haltere/evaluation/statistics/measures.h"
#include "haltere/evaluation/statistics/samples.h"

namespace haltere {

/// One variant in one measure, over the repeats of a sequence or over the sequences.
struct VariantSample {
  /// By what pairs them with another variant's: the repeat, or the sequence.
  std::map<std::string, double> values;
  int runs = 0;
  /// How many runs have no value, by why: failed, partial, missing, undetermined or unscored.
  std::map<std::string, int> left_out;
  bool has_bad_stretch = false;  ///< In a run that has a value.

  /// Empty without values, and for an average that lacks a sequence.
  std::optional<SampleSummary> summary;
  std::optional<PairedTest> against_first;
  /// Significantly better than the first variant; or the first, and better than each other one.
  /// Never with a run left out.
  bool wins = false;
};

struct ComparisonRow {
  std::optional<std::string> sequence;  ///< Empty for the average.
  std::vector<VariantSample> samples;   ///< One per variant.
};

struct Comparison {
  Measure measure;
  std::vector<std::string> variants;
  /// One per sequence, and then their average if there are several.
  std::vector<ComparisonRow> rows;
  bool starts_overlap = false;  ///< Some repeats are one recording from different start times.
};

/// `estimates` come from ComparableEstimates.
Comparison CompareVariants(const std::vector<JobResult>& estimates, const Measure& measure);

/// For each measure that some estimate has. The first is always there, so that failures show even
/// where nothing was measured.
std::vector<Comparison> CompareVariants(const std::vector<JobResult>& estimates,
                                        std::span<const Measure> measures);

}  // namespace haltere
