#pragma once

#include <string>
#include <vector>

#include "haltere/core/aid_measurements.h"

// A path for programs that draw maps. There is at least one pose.
namespace haltere {

/// GPX 1.1. It has times only where the stamps are dates.
std::string FormatGpx(const std::vector<EarthPose>& poses);

/// A LineString of RFC 7946, with the stamps in seconds as a property.
std::string FormatGeoJson(const std::vector<EarthPose>& poses);

}  // namespace haltere
