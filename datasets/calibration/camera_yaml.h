#pragma once

#include <string>

#include "haltere/core/calibration.h"
#include "haltere/datasets/text/yaml_value.h"

namespace haltere {

/// The two spellings of a camera's keys.
enum class CameraDialect { kEuroc, kKalibr };

/// Reads resolution, camera_model, intrinsics and the distortion, in either dialect.
CameraModel ParseCameraModel(const YamlValue& camera);

/// The lines that ParseCameraModel reads back exactly, each starting with `indent`.
std::string FormatCameraModel(const CameraModel& model, CameraDialect dialect,
                              std::string_view indent);

}  // namespace haltere
