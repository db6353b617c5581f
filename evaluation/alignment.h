#pragma once

#include <string_view>

#include "haltere/evaluation/pose_pair.h"

namespace haltere {

/// What may change to fit an estimate to its reference.
enum class Alignment {
  kSe3,          ///< position and orientation
  kSim3,         ///< those and the scale
  kPositionYaw,  ///< the four directions that a visual-inertial rig cannot observe
  kNone,
};

std::string_view AlignmentName(Alignment alignment);
/// Throws InputError unless `name` is se3, sim3, posyaw or none.
Alignment ParseAlignment(std::string_view name);

/// Scales about the origin, then moves rigidly.
struct Similarity {
  Pose motion;
  double scale = 1;

  Pose operator*(const Pose& pose) const {
    return motion * Pose{pose.rotation, scale * pose.position};
  }
};

/// Finds the transform of the estimate with the least squared distance between positions.
class Aligner {
 public:
  void Add(const PosePair& pair);
  Similarity Fit(Alignment alignment) const;

 private:
  double count_ = 0;
  Vec3 estimate_mean_ = Vec3::Zero();
  Vec3 reference_mean_ = Vec3::Zero();
  Mat3 cross_ = Mat3::Zero();   ///< The sum of reference * estimate', both about their means.
  double estimate_spread_ = 0;  ///< The sum of squared distances from the mean.
};

/// T_estimate_reference: the shift and the yaw that take one reference pose onto its estimate.
Pose MatchPositionAndYaw(const Pose& estimate, const Pose& reference);

}  // namespace haltere
