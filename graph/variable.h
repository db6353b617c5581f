#pragma once

#include "haltere/core/pose.h"

namespace haltere {

/// The manifold that a variable lives on. A rotation's coordinates are qx qy qz qw, and a pose's
/// are x y z qx qy qz qw. Both step as in Pose::Plus.
enum class Space { kVector, kRotation, kPose };

/// How a variable moves when the world frame is shifted, rotated or scaled.
enum class WorldRole {
  kNone,       ///< Not at all, like a bias or a calibration.
  kPlacement,  ///< It is a pose or an attitude in the world, or its first three numbers a point.
  kVelocity,   ///< Its first three numbers are a vector in the world.
};

/// When the solvers eliminate a variable. Within a stage, they go by its key.
enum class Stage {
  kFirst,  ///< No factor ties it to another of this stage, as with points.
  kInOrder,
  kLast,  ///< Factors from all over the graph use it.
};

using ConstVectorView = Eigen::Ref<const VecX>;

VecX CoordinatesOf(const Pose& pose);
inline Pose PoseAt(const double* coordinates) { return {Quat(coordinates + 3), Vec3(coordinates)}; }
VecX Plus(Space space, const ConstVectorView& coordinates, const ConstVectorView& step);
/// The step that takes `origin` to `coordinates`. `jacobian` is by a step of the latter.
VecX Minus(Space space, const ConstVectorView& coordinates, const ConstVectorView& origin,
           MatX* jacobian = nullptr);

/// An unknown: its estimate, and all that a solver must know of it besides its factors.
struct Variable {
  explicit Variable(VecX vector, WorldRole world_role = WorldRole::kNone);
  explicit Variable(const Quat& rotation, WorldRole world_role = WorldRole::kNone);
  explicit Variable(const Pose& pose, WorldRole world_role = WorldRole::kNone);

  /// Of a step.
  int size() const { return static_cast<int>(prior_sigmas.size()); }
  bool IsFixed() const { return prior_sigmas.isZero(0); }
  bool HasPrior() const {
    return (prior_sigmas.array() > 0 && prior_sigmas.array() < HUGE_VAL).any();
  }

  Space space;
  WorldRole role;
  Stage stage = Stage::kInOrder;
  VecX coordinates;
  VecX prior_mean;  ///< At first the estimate.
  /// Per component of a step. Infinity, the default, gives no prior. Zero fixes the component at
  /// its estimate.
  VecX prior_sigmas;
  /// Per component, in its unit per root second. Empty for a constant. See Graph::AddSuccessor.
  VecX random_walk;
};

}  // namespace haltere
