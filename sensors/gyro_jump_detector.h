#pragma once

#include <deque>
#include <optional>

#include "haltere/sensors/two_view_check.h"

namespace haltere {

/// Finds a jump of the gyro's bias, as a steady excess of its rate over the camera's.
class GyroJumpDetector {
 public:
  /// Takes each interval's result. Returns by how much the bias has jumped within the last second,
  /// once that is sure.
  std::optional<Vec3> Add(const std::optional<TwoViewCheck::Result>& comparison);

 private:
  std::optional<Vec3> FindJump() const;

  std::deque<TwoViewCheck::Result> comparisons_;  ///< Of successive intervals.
};

}  // namespace haltere
