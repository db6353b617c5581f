#pragma once

#include <map>

#include "haltere/initialization/levenberg_marquardt.h"
#include "haltere/initialization/vision/sfm_scene.h"

namespace haltere {

/// Moves each point to where it best fits the cameras, and updates the observations' errors.
void RefitPoints(SfmScene& scene);

/// The robust, whitened sum of the observations' errors.
double VisualCostOf(const SfmScene& scene);

/// Of that cost, for Pose::Plus steps of each T_world_cam, with the points eliminated.
QuadraticModel ReducedCameraSystem(const SfmScene& scene);

/// The tracking noise per axis that the errors suggest.
double EstimateSigmaPx(const SfmScene& scene);

/// Refines the poses and points, and estimates the scene's `sigma_px`.
void AdjustBundle(SfmScene& scene);

/// The points that fit their observations and have a well-measured depth.
std::map<TrackId, Vec3> ReliablePoints(const SfmScene& scene);

}  // namespace haltere
