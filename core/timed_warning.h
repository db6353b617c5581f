#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "haltere/core/time.h"

namespace haltere {

struct TimedWarning {
  std::string text;
  /// When its cause began, from the first frame. Empty if it is about the whole run.
  std::optional<double> t_s = std::nullopt;
};

inline TimedWarning WarningAt(std::string text, std::optional<TimeNs> t_ns, TimeNs origin_ns) {
  return {std::move(text), t_ns ? std::optional(ToSeconds(*t_ns - origin_ns)) : std::nullopt};
}

inline std::vector<std::string> TextsOf(const std::vector<TimedWarning>& warnings) {
  std::vector<std::string> texts;
  texts.reserve(warnings.size());
  for (const TimedWarning& warning : warnings) texts.push_back(warning.text);
  return texts;
}

}  // namespace haltere
