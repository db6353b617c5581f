#pragma once

#include <optional>

#include "haltere/core/camera_model.h"
#include "haltere/feature_tracker/kernels/plane.h"

namespace haltere {

/// Where a small patch lies in an image: its point q is at pixel + linear * q.
struct Warp {
  Vec2 pixel = Vec2::Zero();
  Mat2 linear = Mat2::Identity();

  /// In a pyramid level, where the patch keeps its size in pixels.
  PatchPlacement AtLevel(int level) const {
    const Eigen::Vector2f centre = pixel.cast<float>() / static_cast<float>(1 << level);
    const Eigen::Matrix2f axes = linear.cast<float>();
    return {centre.x(), centre.y(), axes(0, 0), axes(0, 1), axes(1, 0), axes(1, 1)};
  }

  /// The largest factor by which any direction is stretched or shrunk. Infinite for a mirror image.
  double Distortion() const;
};

/// Where an upright patch of camera `from`, far away along `bearing`, appears in camera `to`.
std::optional<Warp> WarpByRotation(const CameraModel& from, const CameraModel& to,
                                   const Mat3& R_to_from, const Vec3& bearing);

}  // namespace haltere
