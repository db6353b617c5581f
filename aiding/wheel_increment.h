#pragma once

#include <span>

#include "haltere/core/aid_measurements.h"

namespace haltere {

/// The axle's motion over an interval, in its own frame halfway through the rotation. In that frame
/// an arc's chord points straight ahead, also where the ground tilts.
struct WheelIncrement {
  TimeNs begin_ns = 0;
  TimeNs end_ns = 0;
  Vec2 chord_m = Vec2::Zero();  ///< Forward and to the left.
  double turn_rad = 0;
  /// Times a sample's sigma, that of its integral.
  double noise_gain_s = 0;

  double duration_s() const { return ToSeconds(end_ns - begin_ns); }
};

/// By the trapezoidal rule, over at least two samples.
WheelIncrement PreintegrateWheels(std::span<const WheelSample> samples);

}  // namespace haltere
