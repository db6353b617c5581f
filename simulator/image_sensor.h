#pragma once

#include <vector>

#include "haltere/core/image.h"
#include "haltere/simulator/scene_texture.h"
#include "haltere/simulator/simulated_world.h"

namespace haltere {

/// Turns rendered light into an 8-bit image: blur, exposure, noise and faults.
Image ExposeImage(const SimulatedWorld& world, int camera, double t_s,
                  std::vector<SceneTexture::Colour> light);

}  // namespace haltere
