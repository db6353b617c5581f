#pragma once

#include "haltere/apps/sweep/experiment.h"

namespace haltere {

/// Among the jobs that differ only in what follows the sensor layer, has the first record its
/// screening, and the others replay it.
void ShareScreenings(std::vector<Job>& jobs);

}  // namespace haltere
