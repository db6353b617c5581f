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

std::vector<std::string> FailureLog::Warnings(TimeNs origin_ns) const {
  std::vector<std::string> warnings;
  for (const auto& [what, entry] : entries_) {
    const std::string times = entry.count > 1 ? fmt::format("{} times, first ", entry.count) : "";
    warnings.push_back(fmt::format("{} ({}at {:.1f} s): {}", what, times,
                                   ToSeconds(entry.first_ns - origin_ns), entry.first_cause));
  }
  return warnings;
}

}  // namespace haltere
