#pragma once

#include <string>
#include <vector>

namespace haltere {

/// In rising order.
enum class Severity {
  kPassed,
  kUnknown,  ///< The recording does not allow the check.
  kWarning,  ///< A run copes, perhaps less well.
  kBlind,    ///< Nothing is wrong with the files, but there is nothing to track.
  kFault,    ///< A run fails or goes wrong.
};

struct Finding {
  Severity severity = Severity::kPassed;
  std::string what;
  std::string evidence;
  std::string cure;

  bool IsProblem() const { return severity >= Severity::kWarning; }

  std::string InOneLine() const {
    return what + (evidence.empty() ? "" : ": " + evidence) + (cure.empty() ? "" : "; " + cure);
  }
};

using Findings = std::vector<Finding>;

/// Says in words that the time offset is `change_s` more than the given one.
std::string DescribeOffsetChange(double change_s);

}  // namespace haltere
