#include "haltere/apps/sweep/collect.h"

#include <iostream>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "haltere/apps/json_output.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/datasets/text/output_file.h"

namespace haltere {
namespace {

/// Each column of results.csv that summary.json holds as it is, and where.
constexpr std::array<std::pair<const char*, const char*>, 12> kFigurePlaces = {{
    {"ate_m", "/errors/ate_m/rmse"},
    {"ate_deg", "/errors/ate_deg/rmse"},
    {"rpe_m", "/errors/rpe_m/rmse"},
    {"rpe_deg", "/errors/rpe_deg/rmse"},
    {"scale", "/errors/scale"},
    {"nees_position", "/errors/nees_position"},
    {"nees_orientation", "/errors/nees_orientation"},
    {"smoothed_ate_m", "/smoothed_errors/ate_m/rmse"},
    {"frames", "/frames"},
    {"poses", "/poses"},
    {"back_end_ms", "/time/stage_ms/estimate"},
    {"memory_mb", "/peak_memory_mb"},
}};

std::map<std::string, double> FiguresIn(const nlohmann::json& summary) {
  std::map<std::string, double> figures;
  for (const auto& [column, place] : kFigurePlaces) {
    const nlohmann::json::json_pointer pointer(place);
    if (summary.contains(pointer) && summary[pointer].is_number())
      figures[column] = summary[pointer];
  }
  return figures;
}

double FrontEndMs(const std::filesystem::path& folder, const nlohmann::json& stages) {
  double ms = 0;
  if (std::ifstream(folder / kFrontEndTimeFile) >> ms) return ms;
  return stages.at("decode").get<double>() + stages.at("track").get<double>();
}

JobResult ReadResult(const PlannedJob& job, const std::filesystem::path& out) {
  const std::filesystem::path& folder = job.task->folder;
  const nlohmann::json summary = nlohmann::json::parse(OpenInputFile(folder / "summary.json"));
  JobResult result{job.label, summary.at("status"), summary.at("reason"),
                   (folder / "report.html").lexically_relative(out), FiguresIn(summary)};
  std::map<std::string, double>& figures = result.figures;
  figures["resets"] = static_cast<double>(summary.at("resets").size());
  figures["posed_percent"] = 100 * figures["poses"] / std::max(figures["frames"], 1.0);
  if (job.has_front_end) {
    figures["front_end_ms"] = FrontEndMs(folder, summary.at("time").at("stage_ms"));
  }
  return result;
}

void WriteTables(const std::vector<Table>& tables, const std::filesystem::path& stem) {
  std::vector<std::string> markdown;
  std::vector<std::string> latex;
  for (const Table& table : tables) {
    markdown.push_back(FormatMarkdown(table));
    latex.push_back(FormatLatex(table));
  }
  WriteWholeFile(stem.string() + ".md", fmt::format("{}", fmt::join(markdown, "\n")));
  WriteWholeFile(stem.string() + ".tex", fmt::format("{}", fmt::join(latex, "\n")));
}

Table FailureTable(const std::vector<JobResult>& results) {
  Table table{"Failures", {"Run", "Status", "Reason"}};
  for (const JobResult& result : results) {
    if (result.Succeeded()) continue;
    table.rows.push_back({{.text = result.label.Describe(), .link = result.report},
                          {result.status, CellStyle::kFailure},
                          {result.reason}});
  }
  return table;
}

// Keys that the other build did not know take their defaults.
std::optional<std::string> OtherBuildThatRan(const PlannedJob& job) {
  const std::filesystem::path& folder = job.task->folder;
  const auto summary =
      nlohmann::json::parse(OpenInputFile(folder / "summary.json"), nullptr, false);
  if (!summary.contains("version")) return std::nullopt;
  std::string build;
  std::string input;
  std::ifstream(folder / kOriginFile) >> build >> input;
  if (build == job.build || (!input.empty() && input != job.input)) return std::nullopt;
  const Settings stored = LoadSettings(folder / "config.yaml", {});
  const std::string settings = FormatSettings(stored);
  if (settings != FormatSettings(job.settings) && settings != FormatSettings(job.asked))
    return std::nullopt;
  return fmt::format("release {}, build {}", summary["version"].dump(),
                     build.empty() ? "unknown" : build);
}

}  // namespace

void AdoptOtherBuilds(std::vector<PlannedJob>& jobs) {
  std::map<std::string, int> counts;
  for (PlannedJob& job : jobs) {
    const std::optional<std::string> stored = job.task->StoredFingerprint();
    const std::optional<std::string> build = stored ? OtherBuildThatRan(job) : std::nullopt;
    if (!build) continue;
    Task adopted = *job.task;
    adopted.fingerprint = *stored;
    job.task = std::make_shared<const Task>(adopted);
    ++counts[*build];
  }
  for (const auto& [build, count] : counts) {
    std::cerr << fmt::format("warning: {} of the {} results are from {}; this is build {}\n", count,
                             jobs.size(), build, jobs.front().build);
  }
}

std::vector<JobResult> CollectResults(const std::vector<PlannedJob>& jobs,
                                      const std::filesystem::path& out) {
  std::vector<JobResult> results;
  for (const PlannedJob& job : jobs) {
    if (!job.task->IsDone()) {
      const TaskFailure failure = job.task->ReadFailure();
      results.push_back({job.label, failure.status, failure.reason});
      continue;
    }
    try {
      results.push_back(ReadResult(job, out));
    } catch (const nlohmann::json::exception&) {
      throw InputError(job.task->folder.string() + ": summary.json is damaged; remove the folder");
    }
  }
  return results;
}

JobResult ResultOfTrajectory(const JobLabel& label, const std::optional<Evaluation>& errors) {
  JobResult result{label, "ok"};
  if (!errors) return result;
  result.figures = FiguresIn({{"errors", nlohmann::json::parse(FormatJson(*errors))}});
  result.figures["poses"] = errors->poses;
  return result;
}

void WriteResults(const std::vector<JobResult>& results, Report page,
                  const std::filesystem::path& out) {
  WriteWholeFile(out / "results.csv", FormatCsv(RawTable(results)));
  WriteTables(AccuracyTables(results), out / "accuracy");
  WriteTables(CostTables(results), out / "cost");
  const Table failures = FailureTable(results);
  if (!failures.rows.empty()) page.tables.push_back(failures);
  WriteWholeFile(out / "report.html", FormatPage(page));
}

ExitCode ReportUnfinished(const std::vector<PlannedJob>& jobs) {
  int unfinished = 0;
  bool crashed = false;
  for (const PlannedJob& job : jobs) {
    if (job.task->IsDone()) continue;
    ++unfinished;
    crashed = crashed || job.task->ReadFailure().status == "crashed";
  }
  if (unfinished == 0) return ExitCode::kDone;
  std::cerr << fmt::format("haltere: {} of {} jobs are not done; running again does just those\n",
                           unfinished, jobs.size());
  return crashed ? ExitCode::kInternalError : ExitCode::kBadInput;
}

}  // namespace haltere
