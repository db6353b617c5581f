#pragma once

#include "haltere/core/eigen_types.h"
#include "haltere/core/so3.h"

namespace haltere {

/// A rigid transform. T_a_b takes coordinates in frame b to coordinates in frame a.
struct Pose {
  Quat rotation = Quat::Identity();
  Vec3 position = Vec3::Zero();

  Vec3 operator*(const Vec3& point) const { return rotation * point + position; }

  Pose operator*(const Pose& other) const {
    return {(rotation * other.rotation).normalized(), *this * other.position};
  }

  Pose Inverse() const { return {rotation.conjugate(), -(rotation.conjugate() * position)}; }

  /// Steps are (dp, dtheta), both in frame a: p <- p + dp, R <- Exp(dtheta) * R.
  Pose Plus(const Vec6& step) const {
    return {(Exp(step.tail<3>()) * rotation).normalized(), position + step.head<3>()};
  }

  /// The step that takes `origin` to this pose.
  Vec6 Minus(const Pose& origin) const {
    Vec6 step;
    step << position - origin.position, Log(rotation * origin.rotation.conjugate());
    return step;
  }
};

}  // namespace haltere
