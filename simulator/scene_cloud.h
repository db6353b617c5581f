#pragma once

#include <vector>

#include "haltere/core/estimate.h"
#include "haltere/simulator/scene_texture.h"

namespace haltere {

/// How a scan differs from the scene.
struct ScanFaults {
  double noise_m = 0;
  double moved_share = 0;  ///< Of the boxes that stand in the room.
};

/// The static faces as a scanner would give them: one point somewhere in each cell of a grid.
std::vector<MapPoint> SampleScene(const Scene& scene, const SceneTexture& texture, double spacing_m,
                                  int seed, const ScanFaults& faults);

/// How many points that gives at most, found without sampling. Faces that others hide count too.
double CountCloudPoints(const Scene& scene, double spacing_m);

}  // namespace haltere
