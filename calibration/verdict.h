#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "haltere/calibration/calibration_pass.h"

namespace haltere {

/// Something that a recording leaves open.
struct Shortcoming {
  std::string what;
  std::string cure;       ///< The motion that would settle it.
  bool is_fatal = false;  ///< No calibration is better than one with this uncertain.
};

/// From the gyro alone: the rig must turn about two axes, for some seconds.
std::optional<Shortcoming> JudgeRotations(std::span<const ImuSample> imu);

/// What is too uncertain after the last pass, or still moved in it.
std::vector<Shortcoming> JudgePass(const CalibrationPass& pass);

/// For a recording that could not be followed.
Shortcoming FailureToFollow(std::string what);

}  // namespace haltere
