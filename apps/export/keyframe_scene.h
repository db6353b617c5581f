#pragma once

#include "haltere/apps/export/reconstruction.h"
#include "haltere/apps/export/stored_run.h"

namespace haltere {

/// Writes a frame's image into `folder` whenever the view has changed enough, and triangulates the
/// tracks between those frames. Empty if `should_stop` said so. Throws InputError.
std::optional<Reconstruction> ReconstructKeyframes(const StoredRun& run, bool undistorts,
                                                   const std::filesystem::path& folder,
                                                   const std::function<bool()>& should_stop);

}  // namespace haltere
