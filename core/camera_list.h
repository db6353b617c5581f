#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "haltere/core/calibration.h"

// In code, `camera` is a place in a calibration's list. A camera's number is the N of camN, which
// users see in files and messages. The two differ where a run leaves cameras out.

namespace haltere {

int NumberOf(const std::vector<CameraCalibration>& cameras, int camera);
std::vector<int> NumbersOf(const std::vector<CameraCalibration>& cameras);
/// Empty if the list lacks it.
std::optional<int> CameraWithNumber(const std::vector<CameraCalibration>& cameras, int number);
/// Such as "cam2".
std::string CameraName(const std::vector<CameraCalibration>& cameras, int camera);

/// Both of the fields that hold it, together.
double StampShiftS(const Calibration& calibration, int camera);
void SetStampShiftS(Calibration& calibration, int camera, double shift_s);

/// With only those cameras, in that order. Each keeps its number and its clock.
Calibration WithCameras(const Calibration& calibration, const std::vector<int>& cameras);

/// Whether the text is auto, mono, stereo, or numbers of cameras such as "0,2".
bool IsCameraChoice(std::string_view text);
/// The numbers that such a text asks for, ascending. Those of `available` ascend too, and it is for
/// the caller to check that it has all that are asked for.
std::vector<int> ChosenNumbers(std::string_view text, const std::vector<int>& available);

}  // namespace haltere
