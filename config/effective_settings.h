#pragma once

#include <string>
#include <vector>

#include "haltere/config/settings.h"

namespace haltere {

/// What a run has besides its settings.
struct RunInputs {
  int cameras = 1;
  bool has_images = true;  ///< Or tracks that were made of them with these settings.
  bool has_cloud = false;
  bool has_places = false;  ///< An earlier run's.
  bool replays_screening = false;
  bool has_wheel_folder = false;
  bool has_gnss_folder = false;
  bool has_depth = false;  ///< In the recording, whether the run uses it or not.
};

/// With each switch off that another one rules out. They run exactly as the given ones do.
Settings EffectiveSettings(Settings settings);

/// One line for each setting that differs from its default but does nothing in this run, and for
/// each that EffectiveSettings changes.
std::vector<std::string> NotesOnSettings(const Settings& settings, const RunInputs& inputs);

}  // namespace haltere
