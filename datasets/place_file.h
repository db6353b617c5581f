#pragma once

#include <filesystem>

#include "haltere/core/place_map.h"

namespace haltere {

/// Reads a result folder's places.bin, or that file itself. Throws InputError if it is missing,
/// damaged or from a later release.
PlaceMap LoadPlaces(const std::filesystem::path& path);

/// Writes the file whole or not at all. Throws InputError if it cannot.
void SavePlaces(const std::filesystem::path& file, const PlaceMap& map);

}  // namespace haltere
