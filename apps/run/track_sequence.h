#pragma once

#include "haltere/apps/run/run_sequence.h"

namespace haltere {

/// Runs only the front end, and writes to `request.out` the tracks that `write_tracks` would.
/// Returns the mean CPU time to decode and track a frame, in ms. Throws InputError.
double TrackSequence(const RunRequest& request, const RunObserver& observer);

}  // namespace haltere
