#pragma once

#include "haltere/apps/sweep/plan.h"

namespace haltere {

/// Counts a job as done, and says so, if another build left whole results with its settings.
void AdoptOtherBuilds(std::vector<PlannedJob>& jobs);

}  // namespace haltere
