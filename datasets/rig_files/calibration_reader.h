#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/datasets/sequences/sequence.h"

namespace haltere {

/// The calibration of a sequence's IMU and first `camera_count` cameras. Each sensor comes from
/// the last of `files` that describes it, and otherwise from the sequence. Throws
/// InputError naming the file, line and key. `warnings` gets those about keys that are not applied.
Calibration ReadCalibration(const Sequence& sequence, int camera_count,
                            const std::vector<std::filesystem::path>& files = {},
                            std::vector<std::string>* warnings = nullptr);

struct PartialCalibration {
  Calibration calibration;
  bool has_poses = true;  ///< Otherwise only the lenses are known.
};

/// The same for a calibration that is yet to be refined. Empty if nothing describes the first
/// camera. If nothing describes the IMU, its noise is zero.
std::optional<PartialCalibration> ReadPartialCalibration(
    const Sequence& sequence, int camera_count, const std::vector<std::filesystem::path>& files);

/// From files alone, with as many cameras as they have, up to two.
Calibration ReadCalibrationFiles(const std::vector<std::filesystem::path>& files);

}  // namespace haltere
