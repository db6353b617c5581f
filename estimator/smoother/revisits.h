#pragma once

#include "haltere/factors/bundle/bundle.h"

namespace haltere {

/// Projects the landmarks that each keyframe with an image saw into the other such keyframes,
/// earlier and later. Those that are found there become observations with a convex loss. Returns
/// how many. The bundle must be solved: the search reaches a few tens of pixels.
int MatchRevisits(Bundle& batch);

}  // namespace haltere
