#pragma once

#include <functional>
#include <string>

#include "haltere/apps/progress.h"

namespace haltere {

/// How a caller follows and stops a run. All may be called from any thread, but `progress` and
/// `warn` only one at a time.
struct RunObserver {
  std::function<void(const Progress&)> progress = [](const Progress&) {};
  std::function<void(const std::string&)> warn = [](const std::string&) {};
  std::function<bool()> should_stop = [] { return false; };
  /// Called once the results are complete, while no other command can yet replace them.
  std::function<void()> finished = [] {};
};

}  // namespace haltere
