#include "haltere/apps/sweep/publish.h"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/apps/sweep/fingerprint.h"
#include "haltere/datasets/text/output_file.h"
#include "haltere/evaluation/figures/result_figures.h"
#include "haltere/evaluation/tables/escaping.h"
#include "haltere/evaluation/tables/result_tables.h"

namespace haltere {
namespace {

/// What limits all of the tables.
std::vector<std::string> NotesOn(const Experiment& experiment, std::vector<JobResult> estimates) {
  constexpr double kNoticeablePercent = 10;
  std::vector<std::string> notes;
  if (!experiment.missing_sequences.empty()) {
    notes.push_back(
        fmt::format("Not found, and left out: {}.", fmt::join(experiment.missing_sequences, ", ")));
  }
  std::erase_if(estimates, [](const JobResult& it) {
    return it.Figure("outside_percent").value_or(0) < kNoticeablePercent;
  });
  if (!estimates.empty()) {
    notes.push_back(fmt::format("Scored on a longer stretch than the others ran on: {}.",
                                fmt::join(NamesInOrder(estimates, &JobLabel::variant), ", ")));
  }
  return notes;
}

void WriteTables(const std::vector<Table>& tables, const std::filesystem::path& stem) {
  std::vector<std::string> markdown;
  markdown.reserve(tables.size());
  for (const Table& table : tables) markdown.push_back(FormatMarkdown(table));
  WriteWholeFile(stem.string() + ".md", fmt::format("{}", fmt::join(markdown, "\n")));
  WriteWholeFile(stem.string() + ".tex", FormatLatex(tables));
}

std::string StemOf(const ResultFigure& figure) {
  return figure.kind + (figure.sequence ? '-' + FolderName(*figure.sequence) : "");
}

void WriteFigures(const std::vector<ResultFigure>& figures, const std::filesystem::path& out) {
  const std::filesystem::path folder = out / "figures";
  std::string names;
  for (const ResultFigure& figure : figures)
    names += fmt::format("{0}.pdf\n{0}.svg\n", StemOf(figure));
  WriteWholeFile(out / kFigureList, names);
  for (const ResultFigure& figure : figures) {
    WriteWholeFile(folder / (StemOf(figure) + ".pdf"), FormatPdf(figure.drawing));
    WriteWholeFile(folder / (StemOf(figure) + ".svg"), FormatSvg(figure.drawing));
  }
}

std::string FiguresHtml(const std::vector<ResultFigure>& figures) {
  std::string html;
  for (std::size_t i = 0; i < figures.size(); ++i) {
    const ResultFigure& figure = figures[i];
    if (i == 0 || figure.sequence != figures[i - 1].sequence)
      html += "<h2>" + EscapeHtml(figure.sequence.value_or("All runs")) + "</h2>\n";
    html += fmt::format(R"(<div class="plot">{}<p>{} <code>figures/{}.pdf</code></p></div>)",
                        FormatSvg(figure.drawing), EscapeHtml(figure.caption), StemOf(figure));
  }
  return html;
}

std::string TablesHtml(std::span<const Table> tables) {
  std::string html;
  for (const Table& table : tables) {
    if (!table.rows.empty()) html += FormatHtml(table);
  }
  return html;
}

std::string FoldedHtml(std::string_view title, const std::string& html) {
  return html.empty() ? ""
                      : fmt::format("<details><summary>{}</summary>\n{}</details>\n", title, html);
}

}  // namespace

std::vector<Table> PublishResults(const Experiment& experiment,
                                  const std::vector<JobResult>& results, Report page,
                                  const SweepFolder& folder) {
  const std::filesystem::path& out = folder.draft();
  const std::vector<JobResult> estimates = ComparableEstimates(results);
  std::vector<Comparison> comparisons = CompareVariants(estimates, kAccuracyMeasures);
  const auto first_cost = std::ssize(comparisons);
  std::ranges::move(CompareVariants(estimates, kCostMeasures), std::back_inserter(comparisons));
  const std::vector<std::string> notes = NotesOn(experiment, estimates);
  std::vector<Table> summaries;
  std::vector<Table> differences;
  for (const Comparison& comparison : comparisons) {
    summaries.push_back(SummaryTable(comparison, experiment.alignment));
    differences.push_back(DifferenceTable(comparison));
    std::ranges::copy(notes, std::back_inserter(summaries.back().notes));
  }
  std::vector<Table> headline = {summaries.front()};
  if (!differences.front().rows.empty()) headline.push_back(differences.front());
  // Another system's error means little without its coverage, which is the second table.
  const int shown = experiment.baselines.empty() || first_cost < 2 ? 1 : 2;
  if (shown == 2) headline.push_back(summaries[1]);
  std::vector<Table> accuracy = headline;
  accuracy.insert(accuracy.end(), summaries.begin() + shown, summaries.begin() + first_cost);

  WriteWholeFile(out / "results.csv", FormatCsv(RawTable(results)));
  WriteWholeFile(out / "statistics.csv", FormatCsv(StatisticsTable(comparisons)));
  WriteWholeFile(out / "relative_errors.csv", FormatCsv(SegmentTable(estimates)));
  WriteTables(accuracy, out / "accuracy");
  WriteTables({summaries.begin() + first_cost, summaries.end()}, out / "cost");
  const std::vector<ResultFigure> figures = DrawResults(estimates);
  WriteFigures(figures, out);

  const bool lists_runs_first = !page.tables.empty();
  if (!lists_runs_first) page.tables = headline;
  page.sections = TablesHtml(std::array{FailureTable(estimates)}) + FiguresHtml(figures) +
                  "<h2>Tables</h2>\n" +
                  TablesHtml(std::span(summaries).subspan(lists_runs_first ? 0 : shown)) +
                  FoldedHtml("Differences from the first variant", TablesHtml(differences)) +
                  (lists_runs_first ? "" : FormatHtml(JobTable(estimates)));
  WriteWholeFile(out / "report.html", FormatPage(page));
  folder.Publish();
  return headline;
}

}  // namespace haltere
