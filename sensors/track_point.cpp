#include "haltere/sensors/track_point.h"

#include <algorithm>
#include <cmath>

#include "haltere/core/so3.h"

namespace haltere {

TrackPoint FitTrackPoint(std::span<const PlacedObservation> observations, double pixel_sigma_px,
                         double typical_inverse_depth) {
  constexpr double kFreeSigmaPerTypical = 3;
  // The poses' errors are left out, and they are shared by all observations.
  constexpr double kLeastRelativeSigma = 0.02;
  const PlacedObservation& newest = observations.back();
  const Vec3 bearing = newest.camera->R_world_cam * newest.measured->direction;
  const Mat<3, 2> across = TangentBasis(bearing);
  const double prior_weight =
      std::pow(pixel_sigma_px / (kFreeSigmaPerTypical * typical_inverse_depth), 2);
  TrackPoint point{newest.camera->p_world_cam, bearing};
  // But for the rays' lengths, which the second pass knows, the residuals are linear.
  for (int pass = 0; pass < 2; ++pass) {
    Mat3 hessian = Vec3(0, 0, prior_weight).asDiagonal();
    Vec3 gradient(0, 0, -prior_weight * typical_inverse_depth);
    for (const auto& [measured, camera] : observations) {
      const Mat<2, 3> to_pixels = measured->pixels_per_radian * camera->R_world_cam.transpose() /
                                  point.RayFrom(*camera).norm();
      Mat<2, 3> jacobian;
      jacobian << to_pixels * across, to_pixels * (point.origin - camera->p_world_cam);
      hessian += jacobian.transpose() * jacobian;
      gradient += jacobian.transpose() * (to_pixels * bearing);
    }
    const Mat3 inverse = hessian.inverse();
    Vec3 solution = -inverse * gradient;
    if (solution.z() < 0) solution -= inverse.col(2) * (solution.z() / inverse(2, 2));
    point.direction = bearing + across * solution.head<2>();
    point.inverse_depth = std::max(0.0, solution.z());
    point.inverse_depth_sigma = std::hypot(pixel_sigma_px * std::sqrt(inverse(2, 2)),
                                           kLeastRelativeSigma * point.inverse_depth);
  }
  return point;
}

Innovation::Innovation(const TrackPoint& point, const PlacedObservation& observation,
                       double pixel_sigma_px)
    : sigmas_from_infinity_(point.inverse_depth / point.inverse_depth_sigma),
      // The point's direction is about as uncertain as the new observation.
      variance_(2 * pixel_sigma_px * pixel_sigma_px) {
  const CameraPlacement& camera = *observation.camera;
  const Vec3 ray = point.RayFrom(camera);
  Mat<2, 3> d_ray_cam;
  residual_px_ =
      ReprojectionResidual(*observation.measured, camera.R_world_cam.transpose() * ray, &d_ray_cam);
  const Mat<2, 3> d_ray = d_ray_cam * camera.R_world_cam.transpose();
  depth_error_px_ = d_ray * (point.origin - camera.p_world_cam) * point.inverse_depth_sigma;
  d_pose_ << -point.inverse_depth * d_ray, d_ray * Hat(ray);
  d_pose_.rightCols<3>() += d_pose_.leftCols<3>() * camera.d_pose.topRightCorner<3, 3>();
}

Mat2 Innovation::Information() const {
  return (variance_ * Mat2::Identity() + depth_error_px_ * depth_error_px_.transpose()).inverse();
}

Vec2 Innovation::AtBestDepthPx() const {
  const double sigmas =
      -depth_error_px_.dot(residual_px_) / (variance_ + depth_error_px_.squaredNorm());
  return residual_px_ + std::max(-sigmas_from_infinity_, sigmas) * depth_error_px_;
}

double Innovation::ChiSquare(const Mat2& covariance) const {
  const Mat2 information = (variance_ * Mat2::Identity() + covariance).inverse();
  const Vec2 weighted = information * depth_error_px_;
  const double sigmas = std::max(-sigmas_from_infinity_,
                                 -weighted.dot(residual_px_) / (1 + weighted.dot(depth_error_px_)));
  const Vec2 left = residual_px_ + sigmas * depth_error_px_;
  return left.dot(information * left) + sigmas * sigmas;
}

}  // namespace haltere
