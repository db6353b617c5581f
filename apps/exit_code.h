#pragma once

namespace haltere {

enum class ExitCode {
  kDone = 0,
  kInternalError = 1,
  kBadInput = 2,
  kEstimatorFailed = 3,
  kInterrupted = 130,
};

}  // namespace haltere
