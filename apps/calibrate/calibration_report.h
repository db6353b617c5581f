#pragma once

#include <string>

#include "haltere/calibration/calibrator.h"

namespace haltere {

/// calibration.json; docs/formats.md explains each field.
std::string FormatJson(const CalibrationOutcome& outcome);
/// For the terminal.
std::string FormatText(const CalibrationOutcome& outcome);
std::string FormatCalibrationReport(const std::string& title, const CalibrationOutcome& outcome);

}  // namespace haltere
