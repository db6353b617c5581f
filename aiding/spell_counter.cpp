#include "haltere/aiding/spell_counter.h"

#include <fmt/format.h>

namespace haltere {

TimedWarning SpellCounter::Warning(const std::string& what, const std::string& cure,
                                   TimeNs origin_ns) const {
  const double at_s = ToSeconds(longest_begin_ns_ - origin_ns);
  return {fmt::format("{}: {} in all, the longest of {:.1f} s at {:.1f} s; {}", what,
                      spells_ == 1 ? "1 spell" : fmt::format("{} spells", spells_), longest_s_,
                      at_s, cure),
          at_s};
}

}  // namespace haltere
