#pragma once

#include <optional>
#include <string>

#include "haltere/apps/run/run_observer.h"
#include "haltere/apps/run/run_request.h"
#include "haltere/calibration/calibrator.h"

namespace haltere {

/// Calibrates the rig of a recording and writes the results; prints nothing. `lens` is a name as in
/// --lens. Bad input throws InputError, before `out` is touched. Empty if it was stopped.
std::optional<CalibrationOutcome> CalibrateSequence(const RunRequest& asked,
                                                    const std::optional<std::string>& lens,
                                                    const RunObserver& observer = {});

}  // namespace haltere
