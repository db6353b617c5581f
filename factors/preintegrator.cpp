#include "haltere/factors/preintegrator.h"

#include <algorithm>

#include "haltere/factors/imu_noise_power.h"

namespace haltere {
namespace {

constexpr int kP = NavState::kPosition, kR = NavState::kRotation, kV = NavState::kVelocity;
constexpr int kBg = NavState::kGyroBias, kBa = NavState::kAccelBias;

// How one step's increments depend on the errors before it.
struct StepTransition {
  double dt;
  Mat<9, 3> d_rotation;
  Mat<9, 6> d_bias;

  template <int Cols>
  Mat<9, Cols> Carry(const Mat<9, Cols>& errors) const {
    Mat<9, Cols> next = d_rotation.lazyProduct(errors.template middleRows<3>(kR));
    next.template middleRows<3>(kP) +=
        errors.template middleRows<3>(kP) + dt * errors.template middleRows<3>(kV);
    next.template middleRows<3>(kV) += errors.template middleRows<3>(kV);
    return next;
  }

  template <int Cols>
  Mat<9, Cols> Apply(const Mat<15, Cols>& errors) const {
    return Carry<Cols>(errors.template topRows<9>()) +
           d_bias.lazyProduct(errors.template bottomRows<6>());
  }
};

}  // namespace

Preintegrator::Preintegrator(const ImuNoise& noise, const ImuBias& bias) : noise_(noise) {
  result_.bias = bias;
}

void Preintegrator::Add(const ImuInterval& interval) {
  if (result_.duration_ns == 0) {
    result_.gains = GainsOf(interval.unmixing);
    const auto [gyro, accel, gyro_by_accel] = IntrinsicsOf(interval.unmixing);
    mixing_ << gyro, gyro_by_accel, Mat3::Zero(), accel;
  }
  for (std::size_t i = 0; i < interval.spacing_s.size(); ++i) {
    Step(interval.samples[i], interval.samples[i + 1], interval.spacing_s[i],
         interval.extra_variances[i]);
  }
}

void Preintegrator::Step(const ImuSample& from, const ImuSample& to, double spacing_s,
                         const ImuExtraVariance& extra_variance) {
  const double dt = ToSeconds(to.t_ns - from.t_ns);
  ImuIncrements& sum = result_.increments;
  const Vec3 angle = ((from.gyro + to.gyro) / 2 - result_.bias.gyro) * dt;
  const Quat step_rotation = Exp(angle);
  const Mat3 R_from = sum.rotation.toRotationMatrix();
  sum.rotation = (sum.rotation * step_rotation).normalized();
  const Mat3 R_to = sum.rotation.toRotationMatrix();
  const Vec3 accel_from = R_from * (from.accel - result_.bias.accel);
  const Vec3 accel_to = R_to * (to.accel - result_.bias.accel);
  const Vec3 accel = (accel_from + accel_to) / 2;
  sum.position += sum.velocity * dt + accel * (dt * dt / 2);
  sum.velocity += accel * dt;
  result_.duration_ns += to.t_ns - from.t_ns;

  const Mat3 d_rotation_d_gyro_bias = -RightJacobian(angle) * dt;
  const Mat3 d_accel_d_rotation = -Hat(accel) * R_from;
  Mat<3, 6> d_accel_d_bias;
  d_accel_d_bias << -Hat(accel_to / 2) * R_to * d_rotation_d_gyro_bias, -(R_from + R_to) / 2;
  StepTransition step{dt};
  step.d_rotation << d_accel_d_rotation * (dt * dt / 2),
      step_rotation.conjugate().toRotationMatrix(), d_accel_d_rotation * dt;
  step.d_bias << d_accel_d_bias * (dt * dt / 2), d_rotation_d_gyro_bias, Mat3::Zero(),
      d_accel_d_bias * dt;

  Mat<15, 6> d_errors_d_bias;
  d_errors_d_bias << result_.d_increments_d_bias, Mat6::Identity();
  result_.d_increments_d_bias = step.Apply(d_errors_d_bias);

  // A gain acts as a bias does, in proportion to a reading.
  const Vec6 recorded = (mixing_.leftCols<3>() * (from.gyro + to.gyro) +
                         mixing_.rightCols<3>() * (from.accel + to.accel)) /
                        2;
  result_.recorded_integral += recorded * dt;
  for (int i = 0; i < kGainCount; ++i) {
    auto d_gain = result_.d_increments_d_gains.col(i);
    d_gain = step.Carry<1>(d_gain) -
             recorded[kGainEntries[i].column] * step.d_bias.col(kGainEntries[i].row);
  }

  // P <- F P F' + G Q G'. White noise enters as a bias does, once per step: counting the two
  // ends as independent halves would halve the variance.
  StateCovariance& P = result_.covariance;
  const Mat<15, 9> P_Ft = step.Apply(P).transpose();
  P.topLeftCorner<9, 9>() = step.Apply(P_Ft);
  P.bottomLeftCorner<6, 9>() = P_Ft.bottomRows<6>();
  P.topRightCorner<9, 6>() = P_Ft.bottomRows<6>().transpose();
  const Vec6 power = NoisePower(noise_, from, to, spacing_s) + extra_variance;
  const Mat<9, 6> G_Q = step.d_bias * (power / dt).asDiagonal();
  P.topLeftCorner<9, 9>() += G_Q.lazyProduct(step.d_bias.transpose());
  // The noise's spread within the step, without which one step's covariance would be singular.
  P.block<3, 3>(kP, kP) +=
      R_to * (power.tail<3>() * (dt * dt * dt / 12)).asDiagonal() * R_to.transpose();
  P.diagonal().segment<3>(kBg).array() += noise_.gyro_random_walk * noise_.gyro_random_walk * dt;
  P.diagonal().segment<3>(kBa).array() += noise_.accel_random_walk * noise_.accel_random_walk * dt;
}

PreintegratedImu Preintegrate(const ImuInterval& interval, const ImuNoise& noise,
                              const ImuBias& bias) {
  Preintegrator preintegrator(noise, bias);
  preintegrator.Add(interval);
  return preintegrator.result();
}

}  // namespace haltere
