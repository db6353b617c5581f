#pragma once

#include <functional>

#include "haltere/config/simulation_settings.h"

namespace haltere {

/// The settings that `apply` sets, with the files of `trajectory` and `calib` read. What those
/// files say, such as the length and the IMU's noise, takes the place of the defaults, so a key
/// still overrides it. Their paths start from `folder`. Throws InputError.
SimulationSettings LoadSimulationSettings(
    const std::function<void(OptionTable&)>& apply,
    const std::vector<std::filesystem::path>& calibration_files = {},
    const std::filesystem::path& folder = {});

}  // namespace haltere
