#pragma once

#include "haltere/apps/progress_display.h"
#include "haltere/apps/run/run_observer.h"

namespace haltere {

/// From now on, Ctrl-C and SIGTERM only make WasInterrupted true. Another, a second or more after
/// the first, ends the process.
void CatchInterruptions();

bool WasInterrupted();

/// Catches interruptions, and shows progress and warnings on `display`, which must outlive this.
RunObserver ObserveOnTerminal(ProgressDisplay& display);

}  // namespace haltere
