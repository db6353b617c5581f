#include "haltere/evaluation/figures/result_figures.h"

namespace haltere {
namespace {

/// Keeps every variant's place, and so its colour.
Variants GroupByVariant(const std::vector<JobResult>& estimates,
                        const std::optional<std::string>& sequence) {
  Variants variants;
  std::map<std::string, std::size_t> places;
  for (const JobResult& estimate : estimates) {
    const auto [place, is_new] = places.emplace(estimate.label.variant, variants.size());
    if (is_new) variants.push_back({{estimate.label.variant, SeriesStyle::At(variants.size())}});
    if (!sequence || estimate.label.sequence == sequence)
      variants[place->second].runs.push_back(&estimate);
  }
  return variants;
}

}  // namespace

std::vector<double> VariantRuns::Values(const std::string& column) const {
  std::vector<double> values;
  for (const JobResult* run : runs) {
    const std::optional<double> value = run->Figure(column);
    if (run->Succeeded() && value) values.push_back(*value);
  }
  return values;
}

std::vector<ResultFigure> DrawResults(const std::vector<JobResult>& estimates) {
  std::vector<ResultFigure> figures;
  const auto keep = [&](std::optional<ResultFigure> figure, std::optional<std::string> sequence) {
    if (figure) figures.emplace_back(std::move(*figure)).sequence = std::move(sequence);
  };
  const std::vector<std::string> sequences = NamesInOrder(estimates, &JobLabel::sequence);
  std::vector<Variants> by_sequence;
  by_sequence.reserve(sequences.size());
  for (const std::string& name : sequences) by_sequence.push_back(GroupByVariant(estimates, name));

  if (sequences.size() > 1) keep(AteBoxesOfAll(sequences, by_sequence), {});
  const Variants all = GroupByVariant(estimates, {});
  for (const auto draw : {ShareUnderError, AccuracyAgainstTime, TimeByStage}) keep(draw(all), {});
  for (std::size_t i = 0; i < sequences.size(); ++i) {
    for (const auto draw : {AteBoxes, TrajectoryOverlay, ErrorAgainstDistance, AverageNees})
      keep(draw(by_sequence[i]), sequences[i]);
  }
  return figures;
}

}  // namespace haltere
