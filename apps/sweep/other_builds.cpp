#include "haltere/apps/sweep/other_builds.h"

#include <fstream>
#include <iostream>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "haltere/config/effective_settings.h"
#include "haltere/datasets/text/input_file.h"

namespace haltere {
namespace {

std::string ComparableText(Settings settings) {
  settings.write_screening = false;
  return FormatSettings(EffectiveSettings(settings));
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
  const std::string stored = ComparableText(LoadSettings(folder / "config.yaml", {}));
  if (stored != ComparableText(job.settings) && stored != ComparableText(job.asked))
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

}  // namespace haltere
