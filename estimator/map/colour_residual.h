#pragma once

#include <optional>

#include "haltere/estimator/filter/clone_cameras.h"
#include "haltere/estimator/map/coloured_point.h"
#include "haltere/estimator/map/map_frame.h"

namespace haltere {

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
/// It depends on the newest clone, where `camera` is, on the lens and on the cloud's submap. Empty
/// out of view, and for a point without a colour.
std::optional<ResidualBlock> MapColourResidual(const FilterState& state, const MapCamera& camera,
                                               const ColouredPoint& point,
                                               const ColourComparison& comparison);

}  // namespace haltere
