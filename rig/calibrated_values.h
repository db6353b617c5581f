#pragma once

#include <map>
#include <vector>

#include "haltere/core/timed_warning.h"
#include "haltere/rig/calibration_gate.h"

namespace haltere {

/// The numbers of `current` that the gate may calibrate, beside those of the calibration that the
/// user gave. In the order of the correction.
std::vector<CalibratedValue> CalibratedValuesOf(const CorrectedRig& given,
                                                const Calibration& current,
                                                const CalibrationGate& gate);

/// One for each group that was corrected with certainty, and by more than a good calibration is
/// off. Its time is that in `estimated_since_s`, by index in the correction.
std::vector<TimedWarning> CorrectionWarnings(const CorrectedRig& given, const Calibration& current,
                                             const CalibrationGate& gate,
                                             const std::map<int, double>& estimated_since_s);

}  // namespace haltere
