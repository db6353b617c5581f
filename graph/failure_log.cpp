#include "haltere/graph/failure_log.h"

#include <fmt/format.h>
#include <glog/logging.h>

namespace haltere {

void FailureLog::Add(const std::string& what, const std::string& cause, TimeNs t_ns) {
  VLOG(1) << what << " at " << t_ns << " ns: " << cause;
  ++entries_.try_emplace(what, Entry{cause, t_ns}).first->second.count;
}

void FailureLog::Add(const FailureLog& other) {
  for (const auto& [what, entry] : other.entries_) {
    entries_.try_emplace(what, Entry{entry.first_cause, entry.first_ns}).first->second.count +=
        entry.count;
  }
}

std::vector<TimedWarning> FailureLog::TimedWarnings(TimeNs origin_ns) const {
  std::vector<TimedWarning> warnings;
  for (const auto& [what, entry] : entries_) {
    const std::string times = entry.count > 1 ? fmt::format("{} times, first ", entry.count) : "";
    const double t_s = ToSeconds(entry.first_ns - origin_ns);
    warnings.push_back(
        {fmt::format("{} ({}at {:.1f} s): {}", what, times, t_s, entry.first_cause), t_s});
  }
  return warnings;
}

}  // namespace haltere
