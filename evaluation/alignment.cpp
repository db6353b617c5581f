#include "haltere/evaluation/alignment.h"

#include <algorithm>
#include <array>
#include <string>

#include "haltere/core/errors.h"

namespace haltere {
namespace {

constexpr std::array<std::string_view, 4> kAlignmentNames = {"se3", "sim3", "posyaw", "none"};

}  // namespace

std::string_view AlignmentName(Alignment alignment) {
  return kAlignmentNames.at(static_cast<std::size_t>(alignment));
}

Alignment ParseAlignment(std::string_view name) {
  const auto* const found = std::find(kAlignmentNames.begin(), kAlignmentNames.end(), name);
  if (found == kAlignmentNames.end()) {
    throw InputError("the alignment must be se3, sim3, posyaw or none, not '" + std::string(name) +
                     "'");
  }
  return static_cast<Alignment>(found - kAlignmentNames.begin());
}

Pose MatchPositionAndYaw(const Pose& estimate, const Pose& reference) {
  const Quat yaw = Exp(Vec3(0, 0, TwistAboutZ(estimate.rotation * reference.rotation.conjugate())));
  return {yaw, estimate.position - yaw * reference.position};
}

}  // namespace haltere
