#pragma once

#include "haltere/factors/bundle/bundle.h"
#include "haltere/rig/calibration_gate.h"

namespace haltere {

/// What the bundle says of the fixed parts of the calibration, while the estimated ones follow. The
/// dependence is the newest state's. `variances` gets those of the estimated parts. Throws
/// SolveError.
CorrectionEvidence EvidenceOf(Bundle& bundle, Correction& variances);

/// Shows the gate what the solved bundle says of the calibration, and gives the bundle the gate's
/// priors. Returns whether another group is now estimated, which calls for another solve. Throws
/// SolveError.
bool TestCalibration(Bundle& bundle, CalibrationGate& gate);

}  // namespace haltere
