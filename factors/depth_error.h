#pragma once

#include <cmath>

#include "haltere/factors/pixel_error.h"

// A depth z along the optical axis, measured with a sigma of depth_sigma * z^2. Its inverse then
// has the sigma depth_sigma at any distance, so the residual is
//   (predicted 1/z - measured 1/z) / sigma.

namespace haltere {

inline double InverseZSigma(double depth_sigma, double inverse_z) {
  // Near the camera, the error of the sensor's own calibration outweighs its noise.
  constexpr double kLeastRelativeSigma = 0.003;
  return std::hypot(depth_sigma, kLeastRelativeSigma * inverse_z);
}

/// In sigmas, as the first row of a pixel error whose second is zero, so that the solvers take the
/// two alike. `ray_cam` and `inverse_depth` are as in RayInObserver. The lens plays no part.
inline void DepthError(double inverse_z, double depth_sigma, const Vec3& ray_cam,
                       double inverse_depth, PixelError& error) {
  const double sigma = InverseZSigma(depth_sigma, inverse_z);
  // A point beside or behind the camera is an outlier that pulls nowhere.
  const double slope = ray_cam.z() > 0 ? 1 / (ray_cam.z() * sigma) : 0;
  error.value = {inverse_depth * slope - inverse_z / sigma, 0};
  error.d_inverse_depth = {slope, 0};
  error.d_ray.setZero();
  error.d_ray(0, 2) = -inverse_depth * slope * slope * sigma;
}

}  // namespace haltere
