#include "haltere/apps/cli/interruption.h"

#include <atomic>
#include <chrono>
#include <csignal>
#include <cstdlib>

#include "haltere/apps/cli/command.h"

namespace haltere {
namespace {

using SignalTime = std::chrono::steady_clock::time_point;

std::atomic<SignalTime> first_interruption;
static_assert(decltype(first_interruption)::is_always_lock_free, "A signal handler cannot lock.");

/// Tools such as timeout(1) send their signal twice in a row, which must count as once.
void OnInterruption(int /*signal*/) {
  const SignalTime now = std::chrono::steady_clock::now();
  SignalTime first;
  if (first_interruption.compare_exchange_strong(first, now)) return;
  if (now - first >= std::chrono::seconds(1)) std::_Exit(static_cast<int>(ExitCode::kInterrupted));
}

}  // namespace

void CatchInterruptions() {
  std::signal(SIGINT, OnInterruption);
  std::signal(SIGTERM, OnInterruption);
}

bool WasInterrupted() { return first_interruption.load() != SignalTime(); }

RunObserver ObserveOnTerminal(ProgressDisplay& display) {
  CatchInterruptions();
  return {.progress = [&](const Progress& progress) { display.Show(progress); },
          .warn = [&](const std::string& text) { display.PrintLine("warning: " + text); },
          .should_stop = WasInterrupted};
}

}  // namespace haltere
