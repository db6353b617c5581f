#pragma once

#include <optional>

#include "haltere/estimator/filter/clone_cameras.h"
#include "haltere/estimator/map/coloured_point.h"
#include "haltere/estimator/map/map_camera.h"

// Both residuals depend on the newest clone and on the first camera's lens.
namespace haltere {

/// Predicted minus tracked pixel. Its noise is the tracker's plus the point's, projected.
ResidualBlock MapReprojectionResidual(const FilterState& state, const Vec3& p_world,
                                      const Mat3& point_covariance,
                                      const CloneObservation& observation, double pixel_sigma_px);

struct ColourComparison {
  const Image* image = nullptr;
  double image_scale = 1;  ///< Its width over the camera's.
  double gain = 1;         ///< The image's exposure over the map's.
  double image_sigma_grey = 0;
  double point_sigma_m = 0;
  float t_s = 0;
  float colour_walk_grey = 0;
};

/// The colour at the point's projection minus its stored one: three rows, or one for a grey image.
/// Its noise is that of both colours plus the point's position through the image's gradient.
/// `camera` is at the newest clone. Empty out of view, and for a point without a colour.
std::optional<ResidualBlock> MapColourResidual(const FilterState& state, const MapCamera& camera,
                                               const ColouredPoint& point,
                                               const ColourComparison& comparison);

}  // namespace haltere
