#pragma once

#include <vector>

#include "haltere/core/estimate.h"
#include "haltere/simulator/scene_texture.h"

namespace haltere {

/// The static faces as a scanner would give them: one point somewhere in each cell of a grid.
std::vector<MapPoint> SampleScene(const Scene& scene, const SceneTexture& texture, double spacing_m,
                                  int seed);

}  // namespace haltere
