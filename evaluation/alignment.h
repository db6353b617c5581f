#pragma once

#include <string_view>

#include "haltere/evaluation/pose_pair.h"
#include "haltere/geometry/point_alignment.h"

namespace haltere {

std::string_view AlignmentName(Alignment alignment);
/// Throws InputError unless `name` is se3, sim3, posyaw or none.
Alignment ParseAlignment(std::string_view name);

/// T_estimate_reference: the shift and the yaw that take one reference pose onto its estimate.
Pose MatchPositionAndYaw(const Pose& estimate, const Pose& reference);

}  // namespace haltere
