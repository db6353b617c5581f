#include "haltere/sensors/two_view_check.h"

#include <algorithm>

#include "haltere/core/numerics.h"
#include "haltere/core/quantile.h"
#include "haltere/core/so3.h"
#include "haltere/geometry/two_view_models.h"

namespace haltere {
namespace {

constexpr double kIntervalS = 0.19;

// Gauss-Newton on the epipolar errors with Cauchy weights, from a guess that is close.
Quat RefineRotation(const Correspondences& pairs, const Pose& T_b_a, double& sigma_rad) {
  constexpr int kSteps = 4;
  // Where there is no parallax, it is the guess that counts.
  constexpr double kDirectionSigma = 0.3;
  Quat rotation = T_b_a.rotation;
  Vec3 direction = T_b_a.position.isZero(0) ? Vec3::UnitZ() : T_b_a.position.normalized();
  std::vector<double> squares(pairs.size());
  for (int step = 0; step < kSteps; ++step) {
    const Mat3 R = rotation.toRotationMatrix();
    const Mat3 essential = Hat(direction) * R;
    std::ranges::transform(pairs, squares.begin(), [&](const Correspondence& pair) {
      return SquaredEpipolarError(essential, pair);
    });
    const double variance = 2 * Median(squares) + 1e-12;
    sigma_rad = std::sqrt(variance);
    Mat6 hessian = Mat6::Zero();
    Vec6 gradient = Vec6::Zero();
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      const Vec3 a = R * pairs[i].a;
      const Vec3 normal = pairs[i].b.cross(direction);
      const double weight = 1 / ((variance + squares[i] / 4) *
                                 (normal.squaredNorm() + direction.cross(a).squaredNorm() + 1e-9));
      const double error = normal.dot(a);
      const Vec6 slope =
          (Vec6() << a.cross(normal), a.cross(pairs[i].b) - error * direction).finished();
      hessian += weight * slope * slope.transpose();
      gradient += weight * error * slope;
    }
    hessian.diagonal().tail<3>().array() += 1 / (kDirectionSigma * kDirectionSigma);
    const Vec6 change = -InverseOf(hessian) * gradient;
    rotation = Exp(change.head<3>()) * rotation;
    direction = (direction + change.tail<3>()).normalized();
  }
  return rotation;
}

}  // namespace

bool TwoViewCheck::AddFrame(const std::vector<Feature>& features, const CameraCalibration& camera,
                            const NavState& state, const ImuBuffer& imu) {
  if (earlier_ && ToSeconds(state.t_ns - earlier_->t_ns) < kIntervalS) return false;
  earlier_sigma_px_ = result_ ? result_->sigma_px : HUGE_VAL;
  result_ = Compare(features, camera, state, imu);
  earlier_features_ = features;
  earlier_ = state;
  return true;
}

std::optional<TwoViewCheck::Result> TwoViewCheck::Compare(const std::vector<Feature>& features,
                                                          const CameraCalibration& camera,
                                                          const NavState& state,
                                                          const ImuBuffer& imu) const {
  constexpr std::size_t kFewestPairs = 30;
  if (!earlier_ || ToSeconds(state.t_ns - earlier_->t_ns) > 3 * kIntervalS) return std::nullopt;
  Correspondences pairs;
  for (const Feature& feature : features) {
    const Feature* then = FindFeature(earlier_features_, feature.id);
    if (then == nullptr) continue;
    const std::optional<Vec3> a = camera.model.Unproject(then->pixel);
    const std::optional<Vec3> b = camera.model.Unproject(feature.pixel);
    if (a && b) pairs.push_back({*a, *b});
  }
  if (pairs.size() < kFewestPairs) return std::nullopt;

  const std::vector<ImuSample> readings = imu.Between(earlier_->t_ns, state.t_ns).samples;
  Quat R_then_now = Quat::Identity();
  for (std::size_t i = 1; i < readings.size(); ++i)
    R_then_now *= Exp(((readings[i - 1].gyro + readings[i].gyro) / 2 - state.bias.gyro) *
                      ToSeconds(readings[i].t_ns - readings[i - 1].t_ns));
  const Quat& R_imu_cam = camera.T_imu_cam.rotation;
  const Pose by_gyro{
      R_imu_cam.conjugate() * R_then_now.conjugate() * R_imu_cam,
      ((state.T_world_imu * camera.T_imu_cam).Inverse() * earlier_->T_world_imu * camera.T_imu_cam)
          .position};
  double sigma_rad = 0;
  const Vec3 excess =
      R_imu_cam * Log(RefineRotation(pairs, by_gyro, sigma_rad) * by_gyro.rotation.conjugate());
  if (!excess.allFinite()) return std::nullopt;
  const double duration_s = ToSeconds(state.t_ns - earlier_->t_ns);
  return Result{excess / duration_s, Log(R_then_now).norm() / duration_s,
                sigma_rad * camera.model.PixelsPerRadian()};
}

}  // namespace haltere
