#pragma once

#include <string_view>

#include "haltere/apps/export/stored_run.h"

namespace haltere {

/// Sends what the viewer cannot read from the result folder itself, as lines of JSON: the camera,
/// the reference in the estimate's world, and each frame's tracks, followed by its pixels. Stops
/// when `send` returns false. Throws InputError.
void FeedViewer(const StoredRun& run, const std::function<bool(std::string_view)>& send);

}  // namespace haltere
