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

}  // namespace haltere
