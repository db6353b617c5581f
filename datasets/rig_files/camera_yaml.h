#pragma once

#include <string>

#include "haltere/core/calibration.h"
#include "haltere/datasets/text/yaml_value.h"

namespace haltere {

/// The two spellings of a camera's keys.
enum class CameraDialect { kEuroc, kKalibr };

/// Reads resolution, camera_model, intrinsics and the distortion, in either dialect.
CameraModel ParseCameraModel(const YamlValue& camera);

/// Checks the values, and blames `place` for a wrong one. `size` is the width and the height.
CameraModel MakeCameraModel(const YamlValue& place, Lens lens, const std::vector<double>& size,
                            const Vec<4>& intrinsics, const std::vector<double>& coefficients);

/// The lines that ParseCameraModel reads back exactly, each starting with `indent`.
std::string FormatCameraModel(const CameraModel& model, CameraDialect dialect,
                              std::string_view indent);

}  // namespace haltere
