#pragma once

#include <optional>
#include <vector>

#include "haltere/factors/preintegrated_imu.h"
#include "haltere/initialization/vision/sfm_scene.h"

namespace haltere {

/// What the IMU adds to a scene. The vectors are metric, along the axes of the scene's world.
struct InertialAlignment {
  double scale = 1;  ///< Metres per unit of the scene.
  Vec3 gravity = Vec3::Zero();
  std::vector<Vec3> velocities;  ///< Of the IMU, per frame.
};

/// A scene, and the IMU between each two successive frames.
struct AlignmentInput {
  const SfmScene& scene;
  const std::vector<PreintegratedImu>& imu;
  Pose T_imu_cam;
  ImuBias bias;
};

/// One linear system for all velocities, gravity and scale. The scale may come out negative.
std::optional<InertialAlignment> AlignLinearly(const AlignmentInput& input);

/// The same with gravity fixed to its known magnitude, starting from the direction of `gravity`.
std::optional<InertialAlignment> RefineGravity(const AlignmentInput& input, const Vec3& gravity);

/// Scales the scene to metres, rotates gravity onto -z and puts the first IMU position at the
/// origin. Returns each frame's pose and velocity.
std::vector<NavState> AlignWithWorld(const InertialAlignment& alignment, const Pose& T_imu_cam,
                                     SfmScene& scene);

}  // namespace haltere
