#pragma once

#include "haltere/core/pose.h"

namespace haltere {

/// Where a submap really lies: a similarity that holds the error that its points share.
struct Submap {
  /// The error is a step of the pose as in Pose::Plus, then one of the log scale.
  static constexpr int kSize = 7;

  /// A submap that lies where the map says.
  static Submap Around(const Vec3& origin) { return {origin, {Quat::Identity(), origin}}; }

  Vec3 ToWorld(const Vec3& p_map, Mat<3, kSize>* d_submap = nullptr) const {
    const Vec3 lever = std::exp(log_scale) * (T_world_submap.rotation * (p_map - origin_map));
    if (d_submap != nullptr) *d_submap << Mat3::Identity(), Hat(-lever), lever;
    return T_world_submap.position + lever;
  }

  Vec3 ToMap(const Vec3& p_world) const {
    return origin_map + std::exp(-log_scale) * (T_world_submap.Inverse() * p_world);
  }

  Pose ToMap(const Pose& T_world_cam) const {
    return {T_world_submap.rotation.conjugate() * T_world_cam.rotation,
            ToMap(T_world_cam.position)};
  }

  Vec3 origin_map = Vec3::Zero();
  Pose T_world_submap;
  double log_scale = 0;
};

}  // namespace haltere
