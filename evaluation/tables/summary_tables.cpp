#include <algorithm>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/evaluation/tables/escaping.h"
#include "haltere/evaluation/tables/result_tables.h"

namespace haltere {
namespace {

constexpr const char* kAverageRow = "Average";

std::string LabelOf(const Measure& measure) { return Replaced(measure.column, {{'_', "-"}}); }

/// The n that all cells of the sequences have, if there is one.
std::optional<int> CommonCount(const Comparison& comparison) {
  std::set<int> counts;
  for (const ComparisonRow& row : comparison.rows) {
    for (const VariantSample& sample : row.samples) {
      if (row.sequence && sample.summary) counts.insert(sample.runs);
    }
  }
  return counts.size() == 1 ? std::optional(*counts.begin()) : std::nullopt;
}

std::string DescribeValues(const SampleSummary& summary, int decimals, bool with_count) {
  std::string text = fmt::format("{:.{}f}", summary.mean, decimals);
  if (summary.sd) text += fmt::format(" ± {:.{}f}", *summary.sd, decimals);
  return with_count ? fmt::format("{} (n = {})", text, summary.n) : text;
}

Cell SummaryCell(const VariantSample& sample, int decimals, bool with_count) {
  const std::string values = sample.summary
                                 ? DescribeValues(*sample.summary, decimals, with_count) +
                                       (sample.has_bad_stretch ? " (!)" : "")
                                 : "–";
  if (sample.left_out.empty()) return {values, sample.wins ? CellStyle::kBest : CellStyle::kPlain};
  const auto& [first_why, first_count] = *sample.left_out.begin();
  if (first_count == sample.runs && first_why == "unscored") return {"–"};
  if (first_count == sample.runs && first_why == "undetermined") return {first_why};
  std::vector<std::string> parts;
  for (const auto& [why, count] : sample.left_out)
    parts.push_back(fmt::format("{} {}/{}", why, count, sample.runs));
  if (sample.summary) parts.push_back("others " + values);
  return {fmt::format("{}", fmt::join(parts, ", ")), CellStyle::kFailure};
}

Table WithVariantsAsRows(Table table) {
  std::vector<std::string> header = {"Variant"};
  for (const std::vector<Cell>& row : table.rows) header.push_back(row.front().text);
  std::vector<std::vector<Cell>> rows;
  for (std::size_t column = 1; column < table.header.size(); ++column) {
    rows.push_back({{table.header[column]}});
    for (const std::vector<Cell>& row : table.rows) rows.back().push_back(row[column]);
  }
  table.header = header;
  table.rows = rows;
  return table;
}

/// What a reader must know to weigh the tests.
std::vector<std::string> CaveatsOf(const Comparison& comparison) {
  bool few_repeats = false;
  bool few_sequences = false;
  for (const ComparisonRow& row : comparison.rows) {
    for (const VariantSample& sample : row.samples) {
      if (sample.against_first && sample.against_first->pairs < PairedTest::kFewestPairs)
        (row.sequence ? few_repeats : few_sequences) = true;
    }
  }
  std::vector<std::string> notes;
  if (!comparison.rows.back().sequence)
    notes.emplace_back("The average is over the sequences’ means, and pairs by sequence.");
  if (few_repeats || few_sequences) {
    const char* const few = few_repeats ? "repeats" : "sequences";
    notes.push_back(fmt::format(
        "With fewer than {} paired {}, n is too small for p < {}.", PairedTest::kFewestPairs,
        few_repeats && few_sequences ? "repeats or sequences" : few, PairedTest::kSignificant));
  }
  if (comparison.starts_overlap) {
    notes.emplace_back(
        "Overlapping starts are not independent: a sequence’s p and interval are optimistic.");
  }
  return notes;
}

std::string CaptionOf(const Measure& measure, Alignment alignment) {
  constexpr std::array kFits = {", after an SE(3) fit", ", after a Sim(3) fit",
                                ", after a fit of position and yaw", ", without a fit"};
  return std::string(measure.caption) +
         (measure.follows_alignment ? kFits.at(static_cast<std::size_t>(alignment)) : "");
}

std::string Signed(double value, int decimals) {
  return Replaced(fmt::format("{:+.{}f}", value, decimals), {{'-', "−"}});
}

std::vector<Cell> DifferenceCells(const VariantSample& sample, int decimals) {
  const PairedTest& test = sample.against_first.value();
  const std::string interval = test.half_width
                                   ? Signed(test.difference - *test.half_width, decimals) + " to " +
                                         Signed(test.difference + *test.half_width, decimals)
                                   : "–";
  return {{std::to_string(test.pairs)},
          {Signed(test.difference, decimals)},
          {interval},
          {test.p < 0.001 ? "< 0.001" : fmt::format("{:.3f}", test.p)}};
}

}  // namespace

Table SummaryTable(const Comparison& comparison, Alignment alignment) {
  const Measure& measure = comparison.measure;
  const std::optional<int> common = CommonCount(comparison);
  Table table{.caption = CaptionOf(measure, alignment),
              .header = {"Sequence"},
              .notes = CaveatsOf(comparison),
              .label = LabelOf(measure)};
  table.header.insert(table.header.end(), comparison.variants.begin(), comparison.variants.end());
  bool has_spread = false;
  bool has_winner = false;
  bool has_bad_stretch = false;
  for (const ComparisonRow& row : comparison.rows) {
    table.rows.push_back({{row.sequence.value_or(kAverageRow)}});
    for (const VariantSample& sample : row.samples) {
      const bool lacks_a_sequence = !row.sequence && !sample.summary;
      table.rows.back().push_back(
          lacks_a_sequence ? Cell{"–"}
                           : SummaryCell(sample, measure.decimals, row.sequence && !common));
      has_spread = has_spread || (sample.summary && sample.summary->sd);
      has_winner = has_winner || sample.wins;
      has_bad_stretch = has_bad_stretch || sample.has_bad_stretch;
    }
  }
  if (has_bad_stretch)
    table.notes.emplace_back(
        "(!) A run has a stretch that it knows to be bad; results.csv has the times.");
  if (has_spread) table.caption += ": mean ± standard deviation";
  if (common) table.caption += fmt::format(", n = {}", *common);
  if (has_winner) {
    table.notes.insert(table.notes.begin(),
                       fmt::format("Bold: better than {0} at p < {1}; {0} itself if it is better "
                                   "than all others.",
                                   comparison.variants.front(), PairedTest::kSignificant));
  }
  return comparison.variants.size() > table.rows.size() ? WithVariantsAsRows(table) : table;
}

Table DifferenceTable(const Comparison& comparison) {
  const Measure& measure = comparison.measure;
  Table table{.caption = fmt::format("{}: each variant minus {}, with Wilcoxon’s signed-rank test",
                                     measure.caption, comparison.variants.front()),
              .header = {"Run", "n", "Difference", "95% interval", "p"},
              .notes = CaveatsOf(comparison),
              .label = LabelOf(measure) + "-differences"};
  for (const ComparisonRow& row : comparison.rows) {
    for (std::size_t i = 1; i < row.samples.size(); ++i) {
      if (!row.samples[i].against_first) continue;
      std::vector<Cell> cells = DifferenceCells(row.samples[i], measure.decimals);
      cells.insert(cells.begin(),
                   {row.sequence.value_or(kAverageRow) + ", " + comparison.variants[i]});
      table.rows.push_back(cells);
    }
  }
  return table;
}

}  // namespace haltere
