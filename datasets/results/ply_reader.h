#pragma once

#include <filesystem>

#include "haltere/core/point_cloud.h"

namespace haltere {

/// The vertices of an ASCII or binary PLY file, without those that a scanner marked as NaN. Throws
/// InputError, with the place and the cause, if the file is broken, cut off or has no points.
PointCloud ReadPly(const std::filesystem::path& path);

}  // namespace haltere
