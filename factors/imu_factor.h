#pragma once

#include "haltere/factors/motion_residual.h"
#include "haltere/factors/preintegrated_imu.h"

namespace haltere {

/// Of a residual between two states, by the IMU's gains.
using GainsJacobian = Mat<15, CorrectionAt::kImuSize>;

/// The increments that two states imply minus the measured ones, in the IMU frame at the start:
///   position  R_i' (p_j - p_i - v_i dt - g dt^2 / 2) - dp(b_i)
///   rotation  Log(dR(b_i)' R_i' R_j)
///   velocity  R_i' (v_j - v_i - g dt) - dv(b_i)
///   biases    b_j - b_i
/// Its covariance is imu.covariance.
MotionResidual ImuResidual(const PreintegratedImu& imu, const NavState& start, const NavState& end,
                           const ImuGains& gains, GainsJacobian* d_gains = nullptr);

/// ImuResidual, whitened.
class ImuFactor {
 public:
  ImuFactor() = default;
  explicit ImuFactor(const PreintegratedImu& imu);

  MotionResidual Evaluate(const NavState& start, const NavState& end, const ImuGains& gains,
                          GainsJacobian* d_gains = nullptr) const;
  /// With the gains that the readings were corrected with.
  MotionResidual Evaluate(const NavState& start, const NavState& end) const {
    return Evaluate(start, end, imu_.gains);
  }
  double Cost(const NavState& start, const NavState& end, const ImuGains& gains) const;
  double Cost(const NavState& start, const NavState& end) const {
    return Cost(start, end, imu_.gains);
  }

  const PreintegratedImu& imu() const { return imu_; }

 private:
  PreintegratedImu imu_;
  Mat<15> sqrt_information_ = Mat<15>::Zero();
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
