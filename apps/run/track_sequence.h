#pragma once

#include "haltere/apps/run/run_sequence.h"

namespace haltere {

struct TrackingSummary {
  double frame_ms = 0;  ///< The mean CPU time to decode and track a frame.
  bool corners_were_scarce = false;
};

/// Runs only the front end, and writes to `request.out` the tracks that `write_tracks` would.
/// Throws InputError.
TrackingSummary TrackSequence(const RunRequest& request, const RunObserver& observer);

}  // namespace haltere
