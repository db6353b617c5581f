#pragma once

#include "haltere/core/timed_warning.h"
#include "haltere/datasets/sequences/frame_reader.h"
#include "haltere/datasets/sequences/imu_reader.h"

namespace haltere {

/// A step ahead of the IMU's clock or of the cameras', but not of both. It looks like a gap in one
/// stream, except that this stream then outlasts the other by as much.
struct LoneClockStep {
  static constexpr TimeNs kLeastNs = 1'900'000'000;

  TimeNs after_imu_ns = 0;  ///< The samples with later stamps than this are to be moved.
  TimeNs imu_shift_ns = 0;  ///< By this, which puts them on the cameras' clock.
  TimeNs at_frame_ns = 0;

  TimedWarning Warning(TimeNs first_frame_ns) const;
};

/// Reads both streams to their ends. Finds one step at most.
std::optional<LoneClockStep> FindLoneClockStep(const Sequence& sequence,
                                               const Calibration& calibration);

}  // namespace haltere
