#pragma once

#include <vector>

#include "haltere/core/pose.h"

namespace haltere {

/// The unit vectors towards one point from cameras a and b, each in its own frame.
struct Correspondence {
  Vec3 a;
  Vec3 b;
};
using Correspondences = std::vector<Correspondence>;

/// The R_b_a that best explains the pairs without any translation.
Quat FitRotation(const Correspondences& pairs);

/// The same for most of them, starting from `guess`, which is the result if there are too few.
Quat FitRotationRobustly(const Correspondences& pairs, const Quat& guess);

/// The E of b' E a = 0.
Mat3 EssentialOf(const Pose& T_b_a);

/// The least-squares E from at least eight pairs. It is not forced to be an essential matrix: its
/// three spare parameters take up errors of the calibration, and it holds in degenerate scenes.
Mat3 FitEssentialMatrix(const Correspondences& pairs);

/// The square of the angle by which the bearings must move to satisfy b' E a = 0, to first order.
inline double SquaredEpipolarError(const Mat3& essential, const Correspondence& pair) {
  const Vec3 normal_b = essential * pair.a;
  const Vec3 normal_a = essential.transpose() * pair.b;
  const double product = pair.b.dot(normal_b);
  return product * product / (normal_a.squaredNorm() + normal_b.squaredNorm() + 1e-30);
}

/// The two T_b_a with E ~ Hat(t) R. The translations have unit length and either sign.
std::vector<Pose> DecomposeEssentialMatrix(const Mat3& essential);

/// The least-squares H of b ~ H a, from at least four pairs.
Mat3 FitHomography(const Correspondences& pairs);

/// The square of the angle between b and H a.
double SquaredTransferError(const Mat3& homography, const Correspondence& pair);

/// The two T_b_a with H ~ R + t n', as above; none if H is a pure rotation or singular.
std::vector<Pose> DecomposeHomography(const Mat3& homography);

}  // namespace haltere
