#pragma once

#include "haltere/core/imu_buffer.h"
#include "haltere/core/state.h"

namespace haltere {

/// Carries a state to a nearby instant, earlier or later, by the IMU.
class Reach {
 public:
  /// `origin` gives the time to start from, and the biases to integrate with.
  Reach(const NavState& origin, TimeNs t_ns, const ImuBuffer& imu, const ImuNoise& noise);

  /// Takes any estimate of the origin.
  NavState From(const NavState& origin) const;
  /// Makes 15 columns of a Jacobian by the reached state into those by its origin.
  void PullBack(const NavState& origin, Eigen::Ref<MatX> jacobian) const;
  /// Of the reached state's errors, from the IMU's noise on the way.
  const Vec<NavState::kSize>& sigmas() const { return sigmas_; }

 private:
  /// Position, rotation and velocity, as in ImuIncrements.
  Vec<9> IncrementsFor(const ImuBias& bias) const;

  TimeNs t_ns_;
  double dt_;  ///< Negative for an earlier instant.
  ImuBias bias_;
  Quat rotation_ = Quat::Identity();
  Vec<9> increments_ = Vec<9>::Zero();  ///< Without `rotation_`.
  Mat<9, 6> d_bias_ = Mat<9, 6>::Zero();
  Vec<NavState::kSize> sigmas_ = Vec<NavState::kSize>::Zero();
};

}  // namespace haltere
