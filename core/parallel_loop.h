#pragma once

#include <functional>

namespace haltere {

/// Calls a task for each index below a count, in any order and on any threads, and then returns.
using ParallelLoop = std::function<void(int count, const std::function<void(int)>& task)>;

inline void SerialLoop(int count, const std::function<void(int)>& task) {
  for (int index = 0; index < count; ++index) task(index);
}

}  // namespace haltere
