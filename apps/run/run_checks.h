#pragma once

#include "haltere/apps/run/run_request.h"
#include "haltere/apps/run/run_summary.h"

// When the checks of diagnosis/ are made.
namespace haltere {

/// All of them, for `haltere check`. A fault in the IMU's units makes the later ones pointless.
Findings CheckSequence(const RunRequest& request);

/// The quick ones. Throws InputError for a fault, and returns the warnings.
std::vector<std::string> CheckBeforeRun(const Subject& subject, const Survey& survey);

/// The thorough ones, if the run failed or shows signs of trouble. Returns the problems.
Findings CheckAfterRun(const Subject& subject, const Survey& survey, const OdometryOptions& options,
                       const RunSummary& summary, const Calibration& estimated);

}  // namespace haltere
