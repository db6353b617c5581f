#pragma once

#include <string>

namespace haltere {

enum class Phase { kWaiting, kTracking, kSmoothing, kSimulating, kCalibrating };

/// How far a long command has come.
struct Progress {
  Phase phase = Phase::kWaiting;
  double fraction = 0;     ///< From 0 to 1.
  double recording_s = 0;  ///< Since the first frame.
  int features = 0;
  std::string waiting_reason;  ///< While calibrating: the step at work.
};

}  // namespace haltere
