#pragma once

#include "haltere/geometry/reprojection.h"
#include "haltere/rig/corrected_lens.h"

// Predicted minus measured pixel, which all visual factors of all back ends rest on. It comes in
// two forms, which agree to first order. `ray_cam` and `inverse_depth` are as in RayInObserver.

namespace haltere {

using PixelError = LensPixel;

/// The quick form, while the lens is the one that turned the pixel into `measured`. It has no
/// Jacobian by the lens.
inline void BearingError(const MeasuredBearing& measured, const Vec3& ray_cam, PixelError& error) {
  error.value = ReprojectionResidual(measured, ray_cam, &error.d_ray);
  error.d_inverse_depth.setZero();
}

/// The form for any lens. `pixel` is compensated for the rolling shutter. Where the lens does not
/// reach, it falls back on the quick form and returns false.
inline bool ProjectionError(const CorrectedLens& lens, const MeasuredBearing& measured,
                            const Vec2& pixel, const ShutterRow& row, const Vec3& ray_cam,
                            double inverse_depth, bool with_lens, PixelError& error) {
  if (lens.Project(ray_cam, inverse_depth, row, with_lens, error)) {
    error.value -= pixel;
    return true;
  }
  BearingError(measured, ray_cam, error);
  error.d_lens.setZero();
  return false;
}

}  // namespace haltere
