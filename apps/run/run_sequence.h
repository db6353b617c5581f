#pragma once

#include "haltere/apps/run/run_observer.h"
#include "haltere/apps/run/run_request.h"
#include "haltere/apps/run/run_summary.h"

namespace haltere {

/// Runs the odometry over a recording and writes the results; prints nothing. An estimator that
/// fails shows in the status. Bad input throws InputError: before `out` is touched if it shows at
/// the start, and otherwise with the results so far kept under the status "error"
/// and any earlier results put back.
RunSummary RunSequence(const RunRequest& request, const RunObserver& observer = {});

}  // namespace haltere
