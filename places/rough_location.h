#pragma once

#include <optional>

#include "haltere/places/descriptor.h"

namespace haltere {

/// Where a view is in a place, to within a few pixels, from their patches alone: descriptor
/// matches, and RANSAC on pairs of them. Gravity leaves four unknowns, so two points are enough.
std::optional<Placement> LocateRoughly(const Place& place, const std::vector<PlacePoint>& seen,
                                       const std::vector<Descriptor>& descriptors);

}  // namespace haltere
