#pragma once

#include <deque>
#include <optional>

#include "haltere/sensors/two_view_check.h"

namespace haltere {

/// Finds a jump of the gyro's bias, as a steady excess of its rate over the camera's.
class GyroJumpDetector {
 public:
  /// Takes each interval's result. Returns by how much the bias has jumped within the last two
  /// seconds, once that is sure.
  std::optional<Vec3> Add(const std::optional<TwoViewCheck::Result>& comparison);

  struct Jump {
    TimeNs t_ns;
    Vec3 size_radps;
    Vec3 bias_before_radps;
  };
  /// The back end is now free to follow this jump.
  void AwaitConfirmation(const Jump& jump) { unconfirmed_ = jump; }
  /// Returns that jump once, if the bias has stayed with it for some seconds.
  std::optional<Jump> Confirm(const NavState& state);

 private:
  std::optional<Vec3> TestJump(std::size_t first_after) const;

  std::optional<Jump> unconfirmed_;
  std::deque<TwoViewCheck::Result> comparisons_;  ///< Of successive intervals.
};

}  // namespace haltere
