#pragma once

#include "haltere/factors/bundle/placed_views.h"

namespace haltere {

/// What a landmark's measured depths say of its inverse depth, as an inverse variance.
double MeasuredDepthInformation(const Bundle& bundle, const Landmark& landmark);

/// Starts an inverse depth that is still a guess from the observations, drops the guess once they
/// outweigh it, and brings the sigma up to date.
void RefreshDepth(const Bundle& bundle, const PlacedViews& views, Landmark& landmark);

}  // namespace haltere
