#pragma once

#include <string_view>
#include <vector>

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

/// The transform of the estimate with the least squared distance between positions.
Similarity Align(const std::vector<PosePair>& pairs, Alignment alignment);

/// T_estimate_reference: the shift and the yaw that take one reference pose onto its estimate.
Pose MatchPositionAndYaw(const Pose& estimate, const Pose& reference);

}  // namespace haltere
