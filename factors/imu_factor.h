#pragma once

#include "haltere/factors/preintegrated_imu.h"
#include "haltere/factors/state_keys.h"

namespace haltere {

/// A residual between two states with its Jacobians, for steps as in NavState::Plus.
struct MotionResidual {
  Vec<15> value = Vec<15>::Zero();
  Mat<15> d_start = Mat<15>::Zero();
  Mat<15> d_end = Mat<15>::Zero();
};

/// Of a residual between two states, by the IMU's gains.
using GainsJacobian = Mat<15, kGainCount>;

/// The increments that two states imply minus the measured ones, in the IMU frame at the start:
///   position  R_i' (p_j - p_i - v_i dt - g dt^2 / 2) - dp(b_i)
///   rotation  Log(dR(b_i)' R_i' R_j)
///   velocity  R_i' (v_j - v_i - g dt) - dv(b_i)
///   biases    b_j - b_i
/// Its covariance is imu.covariance.
MotionResidual ImuResidual(const PreintegratedImu& imu, const NavState& start, const NavState& end,
                           const ImuGains& gains, GainsJacobian* d_gains = nullptr);

/// ImuResidual, whitened.
class ImuFactor final : public Factor {
 public:
  /// The variable `gains` is their difference from `given_gains`.
  ImuFactor(const StateKeys& start, const StateKeys& end, Key gains, const PreintegratedImu& imu,
            const ImuGains& given_gains, Loss loss = {});

  void Evaluate(const Arguments& x, VecX& residual, MatX* jacobian) const override;

  const PreintegratedImu& imu() const { return imu_; }

 private:
  PreintegratedImu imu_;
  ImuGains given_gains_;
  Mat<15> minus_sqrt_information_;
};

/// A state at the end of an interval, whose error is transition * (error at the start) + noise.
struct Propagation {
  NavState state;
  Mat<15> transition;
  StateCovariance noise;
  GainsJacobian d_gains = GainsJacobian::Zero();
};

Propagation Propagate(const PreintegratedImu& imu, const NavState& start);

/// The covariance at the end of the interval if the pose at its start were known. Landmarks share
/// that pose's error, so this is what they can correct.
StateCovariance CovarianceGivenStartPose(const Propagation& propagation,
                                         const StateCovariance& start);

}  // namespace haltere
