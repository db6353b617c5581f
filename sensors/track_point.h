#pragma once

#include <span>

#include "haltere/geometry/reprojection.h"
#include "haltere/rig/camera_placement.h"

namespace haltere {

/// One camera's observation of a track, from where that camera was.
struct PlacedObservation {
  const MeasuredBearing* measured;
  const CameraPlacement* camera;
};

/// Where a track's observations put its point, if it is fixed in the world.
struct TrackPoint {
  Vec3 origin = Vec3::Zero();      ///< The camera that saw it last.
  Vec3 direction = Vec3::UnitZ();  ///< From there, in the world; of about unit length.
  double inverse_depth = 0;        ///< Never negative.
  double inverse_depth_sigma = 0;

  Vec3 RayFrom(const CameraPlacement& camera) const {
    return direction + inverse_depth * (origin - camera.p_world_cam);
  }

  /// Predicted minus measured pixel.
  Vec2 Residual(const PlacedObservation& observation) const {
    return ReprojectionResidual(*observation.measured, observation.camera->R_world_cam.transpose() *
                                                           RayFrom(*observation.camera));
  }
};

/// The least-squares point of at least one observation, oldest first. Without parallax it lies at
/// the typical depth, with a sigma that leaves it free.
TrackPoint FitTrackPoint(std::span<const PlacedObservation> observations, double pixel_sigma_px,
                         double typical_inverse_depth);

/// How a new observation differs from what a point predicts.
class Innovation {
 public:
  Innovation(const TrackPoint& point, const PlacedObservation& observation, double pixel_sigma_px);

  const Vec2& residual_px() const { return residual_px_; }
  /// By the IMU's pose.
  const Mat<2, 6>& d_pose() const { return d_pose_; }
  /// Of the residual, if that pose is exact.
  Mat2 Information() const;

  /// A chi-square with two degrees, at the best depth that the point's sigma allows on this side of
  /// infinity. `covariance` is added to the residual's own.
  double ChiSquare(const Mat2& covariance) const;
  /// The residual at that depth, if the pose is exact.
  Vec2 AtBestDepthPx() const;

 private:
  Vec2 residual_px_;
  Mat<2, 6> d_pose_;
  Vec2 depth_error_px_;  ///< Per sigma of the inverse depth.
  double sigmas_from_infinity_;
  double variance_;
};

}  // namespace haltere
