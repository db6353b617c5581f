#pragma once

#include <vector>

#include "haltere/estimator/filter/kalman_filter.h"

namespace haltere {

/// Says that a landmark of the state is a certain point of the map, or lies on a plane through it.
/// Each is used once. From then on the landmark's reprojections carry it to the pose.
struct LandmarkConstraint {
  std::size_t landmark = 0;
  std::size_t submap = 0;
  Vec3 p_map = Vec3::Zero();
  /// Whitens the landmark's offset from that point. A plane has one row.
  MatX whitening = Mat3::Identity();

  static LandmarkConstraint AtPoint(std::size_t landmark, std::size_t submap, const Vec3& p_map,
                                    const Mat3& covariance);
};

/// A landmark that is in the newest clone's first image, and whose depth is known.
struct SeenLandmark {
  std::size_t index = 0;
  TrackId id = 0;
  Vec2 pixel;
  MeasuredBearing bearing;
};

/// Needs a positive inverse depth.
Vec3 LandmarkInWorld(const FilterState& state, std::size_t index);

/// The landmark's offset from the map's point, in a form that is linear in its inverse depth:
///   whitening (R_anchor ray + inverse_depth (p_anchor - p_point)) / expected inverse depth
/// `prior` gives the expected one, and stays the same through an iterated update.
ResidualBlock ConstraintResidual(const FilterState& state, const FilterState& prior,
                                 const LandmarkConstraint& constraint);

bool PassesGate(const KalmanFilter& filter, const LandmarkConstraint& constraint);

/// The reprojection update: RANSAC PnP on the points, a gate on each constraint, and Huber weights.
/// `seen` has the landmarks of all constraints.
void UpdateWithConstraints(KalmanFilter& filter, std::vector<LandmarkConstraint> constraints,
                           const std::vector<SeenLandmark>& seen, double pixel_sigma_px);

}  // namespace haltere
