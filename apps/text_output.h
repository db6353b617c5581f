#pragma once

#include <filesystem>
#include <string>

#include "haltere/apps/run/run_summary.h"
#include "haltere/diagnosis/finding.h"

namespace haltere {

/// What `haltere eval` prints.
std::string FormatText(const Evaluation& evaluation);

/// What `haltere check` prints.
std::string FormatText(const Findings& findings);

/// What `haltere run` closes with; `out` is the folder of the results.
std::string FormatText(const RunSummary& summary, const std::filesystem::path& out);

}  // namespace haltere
