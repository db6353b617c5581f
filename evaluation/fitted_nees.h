#pragma once

#include <optional>

#include "haltere/core/eigen_types.h"
#include "haltere/core/time.h"

namespace haltere {

/// The ATE that a trajectory's covariances predict, after the SE(3) fit has absorbed its part.
/// That needs the errors' correlation over time, which no estimator reports. It is taken to be a
/// random walk's; docs/command-line.md has the derivation.
class ExpectedAte {
 public:
  /// In time order, and both in the estimator's world.
  void Add(TimeNs t_ns, const Vec3& position, const Mat3& covariance);

  /// Empty if the covariances are all zero.
  std::optional<double> RootMeanSquare() const;

 private:
  std::optional<TimeNs> first_ns_;
  Vec3 first_position_ = Vec3::Zero();
  int count_ = 0;
  double variance_sum_ = 0;
  Mat6 normal_ = Mat6::Zero();                   ///< J' J, for the fit's shift and rotation.
  Mat6 gradient_covariance_ = Mat6::Zero();      ///< That of J' e.
  Mat<6, 3> earlier_gains_ = Mat<6, 3>::Zero();  ///< Each weighted by its age.
};

/// A NEES of the position for a reference that has errors of its own: 3 if the ATE after an SE(3)
/// fit is as large as expected. `reference_sigma_m` is the noise of each of its coordinates.
inline double FittedNees(double ate_m, double expected_ate_m, double reference_sigma_m = 0) {
  return 3 * ate_m * ate_m /
         (expected_ate_m * expected_ate_m + 3 * reference_sigma_m * reference_sigma_m);
}

}  // namespace haltere
