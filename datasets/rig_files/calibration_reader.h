#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/datasets/sequences/sequence.h"

namespace haltere {

/// The calibration of a sequence's IMU and of the cameras with these numbers. Each sensor comes
/// from the last of `files` that describes it, and otherwise from the sequence. Throws InputError
/// naming the file, line and key. `warnings` gets those about keys that are not applied.
Calibration ReadCalibration(const Sequence& sequence, const std::vector<int>& numbers,
                            const std::vector<std::filesystem::path>& files = {},
                            std::vector<std::string>* warnings = nullptr);

/// The same for the cameras that the setting `cameras` chooses. Also warns of the sensors that are
/// left unused: with "auto", that is a camera after the second which nothing describes.
Calibration ReadChosenRig(const Sequence& sequence, std::string_view choice,
                          const std::vector<std::filesystem::path>& files,
                          std::vector<std::string>& warnings);

struct PartialCalibration {
  Calibration calibration;
  bool has_poses = true;  ///< Otherwise only the lenses are known.
};

/// The same for a calibration that is yet to be refined. Empty if nothing describes the first
/// camera. If nothing describes the IMU, its noise is zero.
std::optional<PartialCalibration> ReadPartialCalibration(
    const Sequence& sequence, const std::vector<int>& numbers,
    const std::vector<std::filesystem::path>& files);

/// From files alone, with all the cameras that they have.
Calibration ReadCalibrationFiles(const std::vector<std::filesystem::path>& files);

}  // namespace haltere
