#pragma once

#include <map>
#include <string>
#include <vector>

#include "haltere/core/time.h"
#include "haltere/core/timed_warning.h"

namespace haltere {

/// Gathers the solves that failed without ending a run, so that the user hears of each kind once.
class FailureLog {
 public:
  /// `what` says what failed and what was done instead. `t_ns` is the time in the recording.
  void Add(const std::string& what, const std::string& cause, TimeNs t_ns);
  void Add(const FailureLog& other);

  /// One for each kind. Times count from `origin_ns`.
  std::vector<TimedWarning> TimedWarnings(TimeNs origin_ns) const;
  std::vector<std::string> Warnings(TimeNs origin_ns) const {
    return TextsOf(TimedWarnings(origin_ns));
  }

 private:
  struct Entry {
    std::string first_cause;
    TimeNs first_ns = 0;
    int count = 0;
  };

  std::map<std::string, Entry> entries_;
};

}  // namespace haltere
