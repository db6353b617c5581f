#pragma once

#include <optional>

#include "haltere/evaluation/pose_pair.h"

namespace haltere {

/// Normalized estimation error squared. Each averages 3 if the covariance is honest, and more if
/// the estimator is too sure of itself.
struct Nees {
  double position = 0;
  double orientation = 0;
};

/// e' inv(P) e. Empty unless P is positive definite.
std::optional<double> NormalizedSquare(const Vec3& error, const Mat3& covariance);

/// Averages the NEES along one trajectory. The first pose fixes position and yaw, as it does for
/// the estimator, so it aligns the two worlds and is not itself counted.
class NeesAverage {
 public:
  /// `covariance` is as FrameEstimate::pose_covariance. A pose is left out if the block of its
  /// position or of its orientation is not positive definite.
  void Add(const PosePair& pair, const Mat6& covariance);

  /// Empty until a pose was counted.
  std::optional<Nees> Mean() const;

 private:
  std::optional<Pose> T_estimate_reference_;
  Nees sum_;
  int count_ = 0;
};

}  // namespace haltere
