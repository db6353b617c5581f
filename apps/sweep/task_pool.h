#pragma once

#include <vector>

#include "haltere/apps/sweep/task.h"

namespace haltere {

/// Does those tasks that are not done, after the inputs that they need, each in a process of its
/// own and `processes` at a time. One that fails or crashes leaves a note and stops no other.
/// Reports progress on the standard error. The caller must have only one thread.
void CompleteTasks(const std::vector<TaskPtr>& tasks, int processes);

}  // namespace haltere
