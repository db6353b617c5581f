#pragma once

#include "haltere/factors/bundle/placed_views.h"

namespace haltere {

/// A reprojection error beyond this many sigmas marks an outlier.
constexpr double kOutlierSigmas = 4;

bool IsOutlier(const Bundle& bundle, const PlacedViews& views, const Landmark& landmark,
               const Observation& observation);

/// Removes observations that disagree with the estimate, and landmarks behind their camera. A
/// landmark that keeps rejecting its track lets go of it, so that the track can start a new one.
void RemoveOutliers(Bundle& bundle);

/// The bundle's pixel sigma as its residuals suggest it. Outliers count for little.
double ResidualSigmaPx(const Bundle& bundle);

}  // namespace haltere
