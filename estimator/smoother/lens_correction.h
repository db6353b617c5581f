#pragma once

#include "haltere/core/camera_model.h"

namespace haltere {

constexpr int kLensCorrectionSize = 7;

/// How far a real lens puts a point from where its model does, for any kind of model:
/// LensBasis(pixel) * correction. The coefficients are in pixels at the image's corner: a shift in
/// x and y, a stretch in x and y, and radial terms of the third, fifth and seventh order.
using LensCorrection = Vec<kLensCorrectionSize>;

inline Mat<2, kLensCorrectionSize> LensBasis(const CameraModel& model, const Vec2& pixel) {
  const double corner_px = Vec2(model.width(), model.height()).norm() / 2;
  const Vec2 offset = (pixel - model.intrinsics().tail<2>()) / corner_px;
  const double r2 = offset.squaredNorm();
  Mat<2, kLensCorrectionSize> basis;
  basis << Mat2::Identity(), Mat2(offset.asDiagonal()), offset * r2, offset * r2 * r2,
      offset * r2 * r2 * r2;
  return basis;
}

}  // namespace haltere
