#pragma once

#include "haltere/estimator/map/map_frame.h"

namespace haltere {

/// The error that a given cloud's points in view have in common, as a Gauss-Markov process that
/// runs with the change of view. Looking at the same points for longer does not average it out.
class SharedError {
 public:
  explicit SharedError(double sigma_m) : sigma_m_(sigma_m) {}

  /// Moves the cloud's submap to the newest clone. `inverse_depth` is the scene's.
  void Follow(KalmanFilter& filter, double inverse_depth);

 private:
  double sigma_m_;
  std::optional<Pose> T_world_last_;
};

}  // namespace haltere
