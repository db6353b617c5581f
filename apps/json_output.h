#pragma once

#include <string>

#include "haltere/apps/run/run_summary.h"

namespace haltere {

/// What `haltere eval --json` prints.
std::string FormatJson(const Evaluation& evaluation);

/// The text of summary.json.
std::string FormatJson(const RunSummary& summary);

}  // namespace haltere
