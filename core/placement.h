#pragma once

#include <cmath>
#include <numbers>

#include "haltere/core/pose.h"

namespace haltere {

/// A transform between two frames whose z points up: a scale change, a rotation about z and a
/// shift.
struct Placement {
  Vec3 position = Vec3::Zero();
  double yaw = 0;
  double log_scale = 0;

  Quat rotation() const { return Quat(Eigen::AngleAxisd(yaw, Vec3::UnitZ())); }
  Vec3 Stretch(const Vec3& vector) const { return std::exp(log_scale) * (rotation() * vector); }

  Vec3 operator*(const Vec3& point) const { return position + Stretch(point); }
  Pose operator*(const Pose& pose) const {
    return {rotation() * pose.rotation, *this * pose.position};
  }
  Placement operator*(const Placement& other) const {
    return {*this * other.position, std::remainder(yaw + other.yaw, 2 * std::numbers::pi),
            log_scale + other.log_scale};
  }

  Placement Inverse() const {
    Placement inverse{Vec3::Zero(), -yaw, -log_scale};
    inverse.position = -inverse.Stretch(position);
    return inverse;
  }
};

/// A placement with the variances of each coordinate, of the yaw and of the log scale.
struct UncertainPlacement {
  enum Part { kPosition, kYaw, kScale };

  Placement mean;
  Vec3 variances = Vec3::Zero();

  UncertainPlacement operator*(const UncertainPlacement& other) const {
    UncertainPlacement chained{mean * other.mean, variances + other.variances};
    chained.variances[kPosition] += SwingOf(other.mean.position);
    return chained;
  }

  UncertainPlacement Inverse() const {
    UncertainPlacement inverse{mean.Inverse(), variances};
    inverse.variances[kPosition] += SwingOf(mean.position);
    return inverse;
  }

  /// What yaw and scale add at the end of a lever. Each moves it in one of three directions.
  double SwingOf(const Vec3& lever) const {
    return (variances[kYaw] + variances[kScale]) * lever.squaredNorm() / 3;
  }
};

}  // namespace haltere
