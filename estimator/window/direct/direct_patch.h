#pragma once

#include "haltere/estimator/window/direct/direct_images.h"
#include "haltere/factors/photometric.h"

namespace haltere {

/// What a direct point looks like in its anchor.
struct DirectPatch {
  Vec2 pixel;
  DirectImages::Level level = DirectImages::kFine;
  PatchVector greys = PatchVector::Zero();
  double log_exposure = 0;
};

}  // namespace haltere
