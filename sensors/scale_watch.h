#pragma once

#include <optional>

#include "haltere/core/calibration.h"
#include "haltere/sensors/backend_snapshot.h"

namespace haltere {

/// Says how well one back end knows its scale, from the uncertainty of its speed.
class ScaleWatch {
 public:
  /// Takes each solve. `needs_imu` is false where a second camera, depth or a factor may give the
  /// scale.
  void Add(const BackendSnapshot& snapshot, bool at_rest, bool needs_imu, const ImuNoise& noise);

  bool is_moving() const { return is_moving_; }
  /// Relative, and at most 1. It stays while the rig hardly moves.
  double sigma() const { return sigma_; }

 private:
  void FollowCreep(const NavState& state, bool at_rest, const ImuNoise& noise);

  bool is_moving_ = false;
  double sigma_ = 1;
  bool has_accelerated_ = false;
  std::optional<NavState> a_second_ago_;
  std::optional<TimeNs> last_rest_ns_;
  double reckoned_sigma_ = 1;  ///< The least that dead reckoning from a rest has given.
};

}  // namespace haltere
