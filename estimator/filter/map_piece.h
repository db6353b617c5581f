#pragma once

#include "haltere/core/pose.h"

namespace haltere {

/// Where a piece of a map really lies: a similarity that holds the error that its points share.
struct MapPiece {
  /// The error is a step of the pose as in Pose::Plus, then one of the log scale.
  static constexpr int kSize = 7;

  /// A piece that lies where the map says.
  static MapPiece Around(const Vec3& origin) { return {origin, {Quat::Identity(), origin}}; }

  Vec3 ToWorld(const Vec3& p_map, Mat<3, kSize>* d_piece = nullptr) const {
    const Vec3 lever = std::exp(log_scale) * (T_world_piece.rotation * (p_map - origin_map));
    if (d_piece != nullptr) *d_piece << Mat3::Identity(), Hat(-lever), lever;
    return T_world_piece.position + lever;
  }

  Vec3 ToMap(const Vec3& p_world) const {
    return origin_map + std::exp(-log_scale) * (T_world_piece.Inverse() * p_world);
  }

  Pose ToMap(const Pose& T_world_cam) const {
    return {T_world_piece.rotation.conjugate() * T_world_cam.rotation, ToMap(T_world_cam.position)};
  }

  Vec3 origin_map = Vec3::Zero();
  Pose T_world_piece;
  double log_scale = 0;
};

}  // namespace haltere
