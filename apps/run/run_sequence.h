#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "haltere/apps/run/run_observer.h"
#include "haltere/apps/run/run_summary.h"
#include "haltere/config/settings.h"

namespace haltere {

struct RunRequest {
  std::filesystem::path sequence;
  std::filesystem::path out;
  std::vector<std::filesystem::path> calibration_files;
  Settings settings;
  std::optional<std::filesystem::path> map;  ///< A PLY cloud for the filter.
  std::string title;                         ///< Of the report; the sequence's path if empty.
};

/// Of the cameras that the run uses. Throws InputError.
Calibration CalibrationOfRun(const RunRequest& request);

/// Runs the odometry over a recording and writes the results; prints nothing. An estimator that
/// fails shows in the status. Bad input throws InputError: before `out` is touched if it shows at
/// the start, and otherwise with the results so far kept under the status "error".
RunSummary RunSequence(const RunRequest& request, const RunObserver& observer = {});

}  // namespace haltere
