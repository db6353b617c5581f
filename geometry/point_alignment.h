#pragma once

#include "haltere/core/pose.h"

namespace haltere {

/// What may change to fit one set of points to another.
enum class Alignment {
  kSe3,          ///< position and orientation
  kSim3,         ///< those and the scale
  kPositionYaw,  ///< the four directions that a visual-inertial rig cannot observe
  kNone,
};

/// Scales about the origin, then moves rigidly.
struct Similarity {
  Pose motion;
  double scale = 1;

  Pose operator*(const Pose& pose) const {
    return motion * Pose{pose.rotation, scale * pose.position};
  }
};

/// Finds the transform that takes points nearest to their targets, by least squares.
class Aligner {
 public:
  void Add(const Vec3& point, const Vec3& target);
  Similarity Fit(Alignment alignment) const;

 private:
  double count_ = 0;
  Vec3 point_mean_ = Vec3::Zero();
  Vec3 target_mean_ = Vec3::Zero();
  Mat3 cross_ = Mat3::Zero();  ///< The sum of target * point', both about their means.
  double point_spread_ = 0;    ///< The sum of squared distances from the mean.
};

/// The rotation or reflection M that maximizes trace(M' * cross).
Mat3 BestOrthogonalMap(const Mat3& cross);

}  // namespace haltere
