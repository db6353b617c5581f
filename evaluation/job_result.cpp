#include "haltere/evaluation/job_result.h"

#include <set>
#include <tuple>

#include <fmt/format.h>

namespace haltere {
namespace {

void MarkIfPartial(JobResult& result, double best_percent) {
  constexpr double kLeastShareOfBest = 0.75;
  // Where all cover little, a start-up must not count against a short recording.
  constexpr double kLeastPercent = 50;
  constexpr double kStartUpS = 5;
  const std::optional<double> percent = result.Figure("posed_percent");
  if (!result.Succeeded() || !percent) return;
  const double missed_s = (1 - *percent / 100) * result.Figure("recording_s").value_or(0);
  const bool is_behind = *percent < kLeastShareOfBest * best_percent;
  if (!is_behind && (*percent >= kLeastPercent || missed_s <= kStartUpS)) return;
  result.status = "partial";
  result.reason = fmt::format("it covers only {:.0f}% of the frames", *percent);
  if (is_behind) result.reason += fmt::format(", and another run {:.0f}%", best_percent);
}

JobResult SmoothedEstimate(const JobResult& job) {
  JobResult result{job.label,    job.status, job.reason, job.report, {}, job.has_exact_reference,
                   *job.smoothed};
  result.label.variant = SmoothedName(job.label.variant);
  const std::string_view prefix = JobResult::kSmoothed;
  for (const auto& [column, value] : job.figures) {
    if (column.starts_with(prefix)) result.figures[column.substr(prefix.size())] = value;
  }
  for (const char* column :
       {"resets", "bad_s", "recording_s", "front_end_ms", "files_ms", "smooth_ms", "memory_mb"}) {
    if (const auto value = job.Figure(column)) result.figures[column] = *value;
  }
  // The smoother starts from the causal estimate, so it costs both.
  if (const auto causal_ms = job.Figure("back_end_ms"))
    result.figures["back_end_ms"] = *causal_ms + job.Figure("smooth_ms").value_or(0);
  MarkIfPartial(result, job.Figure("posed_percent").value_or(0));
  return result;
}

}  // namespace

std::string JobLabel::Describe() const {
  std::string text = sequence + ", " + variant;
  if (seed) text += fmt::format(", seed {}", *seed);
  if (start_s) text += fmt::format(", from {} s", *start_s);
  return text;
}

std::optional<double> JobResult::Figure(const std::string& column) const {
  const auto found = figures.find(column);
  return found == figures.end() ? std::nullopt : std::optional(found->second);
}

void MarkPartialRuns(std::vector<JobResult>& results) {
  const auto repeat_of = [](const JobResult& result) {
    return std::tuple(result.label.sequence, result.label.seed, result.label.start_s);
  };
  std::map<decltype(repeat_of(results.front())), double> best_percent;
  for (const JobResult& result : results) {
    double& best = best_percent[repeat_of(result)];
    best = std::max(best, result.Figure("posed_percent").value_or(0));
  }
  for (JobResult& result : results) MarkIfPartial(result, best_percent[repeat_of(result)]);
}

std::string CausalName(const std::string& variant) { return variant + " (causal)"; }

std::string SmoothedName(const std::string& variant) { return variant + " (smoothed)"; }

std::vector<JobResult> ComparableEstimates(const std::vector<JobResult>& results) {
  std::vector<JobResult> estimates;
  for (const JobResult& job : results) {
    JobResult& causal = estimates.emplace_back(job);
    if (!job.smoothed) continue;
    causal.label.variant = CausalName(job.label.variant);
    causal.figures.erase("smooth_ms");
    causal.smoothed.reset();
    estimates.push_back(SmoothedEstimate(job));
  }
  for (JobResult& estimate : estimates) {
    if (estimate.has_exact_reference) continue;
    estimate.figures.erase("nees_position");
    estimate.figures.erase("nees_orientation");
  }
  return estimates;
}

std::vector<std::string> NamesInOrder(const std::vector<JobResult>& results,
                                      std::string JobLabel::*field) {
  std::vector<std::string> names;
  std::set<std::string> seen;
  for (const JobResult& result : results) {
    if (seen.insert(result.label.*field).second) names.push_back(result.label.*field);
  }
  return names;
}

}  // namespace haltere
