#pragma once

namespace haltere {

enum class ExitCode {
  kDone = 0,
  kInternalError = 1,
  kBadInput = 2,
  kEstimatorFailed = 3,
  kInterrupted = 130,
};

constexpr const char* kOutOfMemory =
    "out of memory; allow the process more, or use fewer threads or a shorter stretch (duration_s)";

}  // namespace haltere
