#pragma once

#include <filesystem>

#include "haltere/core/calibration.h"

namespace haltere {

/// The cameras alone, as both Kalibr and OpenVINS read them. A lens that they lack is refitted, and
/// comments state the fit's error and what else the file leaves out. Throws InputError.
void WriteCamchain(const std::filesystem::path& path, const Calibration& calibration);

}  // namespace haltere
