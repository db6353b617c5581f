#pragma once

#include "haltere/estimator/smoother/batch.h"

namespace haltere {

/// Projects the landmarks that each hub saw into the other hubs, earlier and later, and adds those
/// that are found in their images as observations. Returns how many. The batch must be solved: the
/// search reaches a few tens of pixels.
int MatchRevisits(Batch& batch);

}  // namespace haltere
