#pragma once

#include <string>
#include <vector>

#include "haltere/rig/calibration_gate.h"

namespace haltere {

/// The numbers of `current` that the gate may calibrate, beside those of the calibration that the
/// user gave. In the order of the correction.
std::vector<CalibratedValue> CalibratedValuesOf(const CorrectedRig& given,
                                                const Calibration& current,
                                                const CalibrationGate& gate);

/// One for each group that was corrected with certainty, and by more than a good calibration is
/// off.
std::vector<std::string> CorrectionWarnings(const CorrectedRig& given, const Calibration& current,
                                            const CalibrationGate& gate);

}  // namespace haltere
