#include "haltere/graph/variable.h"

namespace haltere {

VecX CoordinatesOf(const Pose& pose) {
  VecX coordinates(7);
  coordinates << pose.position, pose.rotation.coeffs();
  return coordinates;
}

VecX Plus(Space space, const ConstVectorView& coordinates, const ConstVectorView& step) {
  if (space == Space::kVector) return coordinates + step;
  const Eigen::Index plain = step.size() - 3;
  VecX moved = coordinates;
  moved.head(plain) += step.head(plain);
  moved.tail<4>() = (Exp(step.tail<3>()) * Quat(coordinates.data() + plain)).normalized().coeffs();
  return moved;
}

VecX Minus(Space space, const ConstVectorView& coordinates, const ConstVectorView& origin,
           MatX* jacobian) {
  const Eigen::Index size = coordinates.size() - (space == Space::kVector ? 0 : 1);
  VecX step = coordinates.head(size) - origin.head(size);
  if (jacobian != nullptr) jacobian->setIdentity(size, size);
  if (space == Space::kVector) return step;
  const Vec3 angle =
      Log(Quat(coordinates.data() + size - 3) * Quat(origin.data() + size - 3).conjugate());
  step.tail<3>() = angle;
  if (jacobian != nullptr) jacobian->bottomRightCorner<3, 3>() = InverseRightJacobian(-angle);
  return step;
}

Variable::Variable(VecX vector, WorldRole world_role)
    : space(Space::kVector),
      role(world_role),
      coordinates(std::move(vector)),
      prior_mean(coordinates),
      prior_sigmas(VecX::Constant(coordinates.size(), HUGE_VAL)) {}

Variable::Variable(const Quat& rotation, WorldRole world_role)
    : Variable(VecX(rotation.coeffs()), world_role) {
  space = Space::kRotation;
  prior_sigmas.setConstant(3, HUGE_VAL);
}

Variable::Variable(const Pose& pose, WorldRole world_role)
    : Variable(CoordinatesOf(pose), world_role) {
  space = Space::kPose;
  prior_sigmas.setConstant(6, HUGE_VAL);
}

}  // namespace haltere
