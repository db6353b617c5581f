#pragma once

#include <optional>
#include <string>

#include "haltere/core/timed_warning.h"

namespace haltere {

/// Counts the spells in which a sensor's measurements were rejected.
class SpellCounter {
 public:
  /// Takes each measurement that was tested, in order.
  void Add(TimeNs t_ns, bool rejected) {
    if (!rejected) {
      begin_ns_.reset();
      return;
    }
    if (!begin_ns_) ++spells_;
    begin_ns_ = begin_ns_.value_or(t_ns);
    ++rejected_;
    if (ongoing_s(t_ns) <= longest_s_) return;
    longest_s_ = ongoing_s(t_ns);
    longest_begin_ns_ = *begin_ns_;
  }

  /// For how long all have been rejected.
  double ongoing_s(TimeNs t_ns) const { return ToSeconds(t_ns - begin_ns_.value_or(t_ns)); }
  int rejected() const { return rejected_; }

  /// Times count from `origin_ns`.
  TimedWarning Warning(const std::string& what, const std::string& cure, TimeNs origin_ns) const;

 private:
  std::optional<TimeNs> begin_ns_;
  int spells_ = 0;
  int rejected_ = 0;
  double longest_s_ = -1;
  TimeNs longest_begin_ns_ = 0;
};

}  // namespace haltere
