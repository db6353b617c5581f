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

/// The least-squares E of b' E a = 0, from at least eight pairs.
Mat3 FitEssentialMatrix(const Correspondences& pairs);

/// By how many radians the bearings must move to satisfy b' E a = 0, to first order.
double EpipolarError(const Mat3& essential, const Correspondence& pair);

/// The two T_b_a with E ~ Hat(t) R. The translations have unit length and either sign.
std::vector<Pose> DecomposeEssentialMatrix(const Mat3& essential);

/// The least-squares H of b ~ H a, from at least four pairs.
Mat3 FitHomography(const Correspondences& pairs);

/// The angle between b and H a, in radians.
double TransferError(const Mat3& homography, const Correspondence& pair);

/// The two T_b_a with H ~ R + t n', as above; none if H is a pure rotation or singular.
std::vector<Pose> DecomposeHomography(const Mat3& homography);

}  // namespace haltere
