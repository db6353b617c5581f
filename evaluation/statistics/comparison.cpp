#include "haltere/evaluation/statistics/comparison.h"

#include <algorithm>

namespace haltere {
namespace {

bool IsUndetermined(const JobResult& result, const Measure& measure) {
  return std::string_view(measure.column) == "ate_deg" && result.Figure("rotation_undetermined");
}

void AddRun(const JobResult& result, const Measure& measure, VariantSample& sample) {
  ++sample.runs;
  const std::optional<double> value = result.Figure(measure.column);
  if (value && (result.Succeeded() || measure.counts_failed_runs)) {
    sample.values[JobLabel{"", "", result.label.seed, result.label.start_s}.Describe()] = *value;
    sample.has_bad_stretch = sample.has_bad_stretch || result.Figure("bad_s");
  } else if (result.Succeeded()) {
    ++sample.left_out[IsUndetermined(result, measure) ? "undetermined" : "unscored"];
  } else {
    const bool keeps_name = result.status == "missing" || result.status == "partial";
    ++sample.left_out[keeps_name ? result.status : "failed"];
  }
}

std::vector<double> PairedDifferences(const VariantSample& sample, const VariantSample& first,
                                      double (*scale)(double)) {
  std::vector<double> differences;
  for (const auto& [key, value] : sample.values) {
    if (const auto other = first.values.find(key); other != first.values.end())
      differences.push_back(scale(value) - scale(other->second));
  }
  return differences;
}

// Two NEES may differ and yet be equally far from 3, so the badness is tested as well. The mean
// has to agree with the ranks, or a table would show the larger error in bold.
bool Beats(const VariantSample& sample, const VariantSample& other, const Measure& measure) {
  const auto test = TestDifferences(PairedDifferences(sample, other, measure.badness));
  return test && sample.summary && other.summary && sample.left_out.empty() &&
         test->p < PairedTest::kSignificant && test->rank_sum < 0 &&
         measure.badness(sample.summary->mean) < measure.badness(other.summary->mean);
}

void SummarizeRow(ComparisonRow& row, const Measure& measure, std::size_t least_values) {
  for (VariantSample& sample : row.samples) {
    std::vector<double> values;
    for (const auto& [key, value] : sample.values) values.push_back(value);
    if (values.size() >= least_values) sample.summary = Summarize(values);
  }
  VariantSample& first = row.samples.front();
  int rivals = 0;
  int beaten = 0;
  for (VariantSample& sample : std::span(row.samples).subspan(1)) {
    sample.against_first = TestDifferences(PairedDifferences(sample, first, AsItIs));
    if (!sample.against_first) continue;
    ++rivals;
    if (sample.against_first->p >= PairedTest::kSignificant) continue;
    sample.wins = Beats(sample, first, measure);
    if (Beats(first, sample, measure)) ++beaten;
  }
  first.wins = rivals > 0 && beaten == rivals;
}

/// Over the sequences on which any variant has a value. Failures count on all of them.
ComparisonRow AverageOf(const std::vector<ComparisonRow>& rows, const Measure& measure) {
  ComparisonRow average{.samples = std::vector<VariantSample>(rows.front().samples.size())};
  std::size_t sequences = 0;
  for (const ComparisonRow& row : rows) {
    const bool is_scored = std::ranges::any_of(
        row.samples, [](const VariantSample& it) { return it.summary.has_value(); });
    if (is_scored) ++sequences;
    for (std::size_t i = 0; i < row.samples.size(); ++i) {
      const VariantSample& sample = row.samples[i];
      if (sample.summary) average.samples[i].values[*row.sequence] = sample.summary->mean;
      average.samples[i].runs += sample.runs;
      if (sample.has_bad_stretch) average.samples[i].has_bad_stretch = true;
      for (const auto& [why, count] : sample.left_out) {
        if (is_scored || (why != "unscored" && why != "undetermined"))
          average.samples[i].left_out[why] += count;
      }
    }
  }
  SummarizeRow(average, measure, sequences);
  return average;
}

std::map<std::string, std::size_t> PlacesOf(const std::vector<std::string>& names) {
  std::map<std::string, std::size_t> places;
  for (const std::string& name : names) places.emplace(name, places.size());
  return places;
}

}  // namespace

Comparison CompareVariants(const std::vector<JobResult>& estimates, const Measure& measure) {
  Comparison comparison{measure, NamesInOrder(estimates, &JobLabel::variant)};
  const std::vector<std::string> sequences = NamesInOrder(estimates, &JobLabel::sequence);
  for (const std::string& sequence : sequences)
    comparison.rows.push_back({sequence, std::vector<VariantSample>(comparison.variants.size())});
  const auto rows = PlacesOf(sequences);
  const auto columns = PlacesOf(comparison.variants);
  for (const JobResult& result : estimates) {
    const JobLabel& label = result.label;
    AddRun(result, measure,
           comparison.rows[rows.at(label.sequence)].samples[columns.at(label.variant)]);
    if (label.start_s != estimates.front().label.start_s) comparison.starts_overlap = true;
  }
  for (ComparisonRow& row : comparison.rows) SummarizeRow(row, measure, 1);
  if (sequences.size() > 1) comparison.rows.push_back(AverageOf(comparison.rows, measure));
  return comparison;
}

std::vector<Comparison> CompareVariants(const std::vector<JobResult>& estimates,
                                        std::span<const Measure> measures) {
  std::vector<Comparison> comparisons;
  for (const Measure& measure : measures) {
    const auto has_it = [&](const JobResult& it) {
      return it.Figure(measure.column) || IsUndetermined(it, measure);
    };
    if (comparisons.empty() || std::ranges::any_of(estimates, has_it))
      comparisons.push_back(CompareVariants(estimates, measure));
  }
  return comparisons;
}

}  // namespace haltere
