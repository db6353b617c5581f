#include "haltere/evaluation/fitted_nees.h"

#include "haltere/core/numerics.h"
#include "haltere/core/so3.h"

namespace haltere {
namespace {

Mat3 SymmetricRoot(const Mat3& covariance) {
  const auto [values, vectors] = SymmetricEigenpairs(covariance);
  const Mat3 axes = vectors;
  return axes * Vec3(values).cwiseMax(0).cwiseSqrt().asDiagonal() * axes.transpose();
}

}  // namespace

void ExpectedAte::Add(TimeNs t_ns, const Vec3& position, const Mat3& covariance) {
  if (!first_ns_) {
    first_ns_ = t_ns;
    first_position_ = position;
  }
  ++count_;
  Mat<3, 6> jacobian;
  jacobian << Mat3::Identity(), Hat(position - first_position_);
  normal_ += jacobian.transpose() * jacobian;
  const double age_s = ToSeconds(t_ns - *first_ns_);
  if (age_s <= 0) return;
  variance_sum_ += covariance.trace();
  const Mat<6, 3> gain = jacobian.transpose() * SymmetricRoot(covariance / age_s);
  const Mat6 with_earlier = earlier_gains_ * gain.transpose();
  gradient_covariance_ += age_s * gain * gain.transpose() + with_earlier + with_earlier.transpose();
  earlier_gains_ += age_s * gain;
}

std::optional<double> ExpectedAte::RootMeanSquare() const {
  constexpr double kNullShare = 1e-12;  // A straight path leaves one rotation without effect.
  const auto [values, vectors] = SymmetricEigenpairs(normal_);
  double left = variance_sum_;
  for (int i = 0; i < values.size(); ++i) {
    const Vec6 direction = vectors.col(i);
    if (values[i] > kNullShare * values.maxCoeff())
      left -= direction.dot(gradient_covariance_ * direction) / values[i];
  }
  return left > 0 ? std::optional(std::sqrt(left / count_)) : std::nullopt;
}

}  // namespace haltere
