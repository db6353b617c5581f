#pragma once

#include <vector>

#include "haltere/initialization/outcome.h"
#include "haltere/initialization/vision/sfm_scene.h"

namespace haltere {

/// Gives a gathered scene its poses and points, from vision alone. It keeps the newest frame and
/// as many before it as the tracks connect. `R_world_cam_hints`, such as the gyro's, are one per
/// frame or none; they only add a starting point, so wrong ones do no harm.
Outcome<SfmScene> SolveStructureFromMotion(const SfmScene& gathered,
                                           const std::vector<Quat>& R_world_cam_hints);

}  // namespace haltere
