#pragma once

#include <vector>

#include "haltere/estimator/filter/kalman_filter.h"
#include "haltere/estimator/map/map_residuals.h"
#include "haltere/estimator/map/visibility.h"

namespace haltere {

/// The newest clone's frame in the first camera.
struct MapFrame {
  const CameraCalibration& sensor;
  FrameTiming timing;
  ImagePtr image;  ///< Null for tracks without images.

  MapCamera CameraAt(const FilterState& state) const {
    return {sensor, timing, state.clones.back().T_world_cam};
  }
};

/// The median of observed over stored brightness; 1 if few of the points have a colour.
double ExposureGain(const std::vector<const ColouredPoint*>& points, const MapCamera& camera,
                    const Image& image);

/// The photometric update.
void UpdateWithColours(KalmanFilter& filter, const MapFrame& frame,
                       const std::vector<const ColouredPoint*>& points,
                       const ColourComparison& comparison);

/// Corrects a rough pose, which may be tens of pixels off, by the photometric update on thousands
/// of points and from a blurred image to a sharp one. Does nothing if few coloured points are in
/// view.
void LockOnToMap(KalmanFilter& filter, const MapFrame& frame, const VoxelMap& map,
                 ColourComparison comparison);

/// Fuses the image's colours into those of the visible points.
void ColourPoints(const std::vector<VisiblePoint>& visible, const ColourComparison& comparison,
                  double pixels_per_radian, VoxelMap& map);

}  // namespace haltere
