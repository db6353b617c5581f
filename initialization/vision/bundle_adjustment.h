#pragma once

#include <map>

#include "haltere/factors/bundle/bundle.h"
#include "haltere/initialization/vision/sfm_scene.h"

namespace haltere {

/// How the initializer weighs a scene's observations.
BundleSettings SettingsOf(const SfmScene& scene);

/// Refines the poses and points, and estimates the scene's noise. False if a solve fails.
bool AdjustBundle(SfmScene& scene);

/// The points that fit their observations and have a well-measured depth.
std::map<TrackId, Vec3> ReliablePoints(const Bundle& bundle);

}  // namespace haltere
