#include "haltere/sensors/prediction.h"

#include "haltere/core/numerics.h"
#include "haltere/factors/rest_factor.h"

namespace haltere {
namespace {

bool MayBeZero(const Vec3& value, const Mat3& covariance, double least_sigma) {
  const Mat3 widened = covariance + least_sigma * least_sigma * Mat3::Identity();
  return value.dot(widened.inverse() * value) < kChiSquare3Of999;
}

}  // namespace

Prediction::Prediction(const BackendSnapshot& snapshot, const ImuNoise& noise)
    : start_(snapshot.state),
      start_covariance_(snapshot.covariance),
      noise_(noise),
      integral_(noise, snapshot.state.bias),
      step_{snapshot.state, Mat<15>::Identity(), StateCovariance::Zero()} {}

void Prediction::Advance(TimeNs t_ns, const ImuBuffer& imu, bool imu_revised) {
  if (imu_revised) integral_ = Preintegrator(noise_, start_.bias);
  integral_.Add(imu.Between(start_.t_ns + integral_.result().duration_ns, t_ns));
  step_ = Propagate(integral_.result(), start_);
}

StateCovariance Prediction::Covariance() const {
  const StateCovariance carried = step_.transition.lazyProduct(start_covariance_);
  return carried.lazyProduct(step_.transition.transpose()) + step_.noise;
}

Mat6 Prediction::RelativePoseCovariance() const {
  return CovarianceGivenStartPose(step_, start_covariance_).topLeftCorner<6, 6>();
}

// An estimate's velocity is seldom as good as it thinks, and a stop must be able to correct it.
bool Prediction::MayBeStill() const {
  constexpr int kV = NavState::kVelocity;
  return MayBeZero(state().v_world, Covariance().block<3, 3>(kV, kV), 1.5 * kFirmestRestMps);
}

// The change does not depend on the velocity's error, so it shows a much gentler start.
bool Prediction::MayBeSteady() const {
  constexpr int kV = NavState::kVelocity;
  constexpr double kTremorMps = 1e-3;
  const Mat<3, 15> d_start = (step_.transition - Mat<15>::Identity()).middleRows<3>(kV);
  const Mat<3, 15> carried = d_start.lazyProduct(start_covariance_);
  return MayBeZero(state().v_world - start_.v_world,
                   carried.lazyProduct(d_start.transpose()) + step_.noise.block<3, 3>(kV, kV),
                   kTremorMps);
}

}  // namespace haltere
