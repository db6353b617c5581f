#pragma once

#include "haltere/apps/output/stored_result.h"

namespace haltere {

/// Every file that a run may write.
ResultLayout RunLayout();
/// Those of them that are under tracks/.
Paths TracksOfRun();

/// Whether the tracks/ in this folder is the work of a run, and not a recording of the user's.
bool HoldsTracksOfRun(const std::filesystem::path& folder);

}  // namespace haltere
