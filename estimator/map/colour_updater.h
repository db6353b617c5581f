#pragma once

#include <vector>

#include "haltere/estimator/filter/kalman_filter.h"
#include "haltere/estimator/map/colour_residual.h"
#include "haltere/estimator/map/visibility.h"

namespace haltere {

/// The median of observed over stored brightness; 1 if few of the points have a colour.
double ExposureGain(const std::vector<const ColouredPoint*>& points, const MapCamera& camera,
                    const Image& image);

/// Of the stored brightness with the image's, from -1 to 1.
double ColourCorrelation(const std::vector<const ColouredPoint*>& points, const MapCamera& camera,
                         const Image& image);

/// Points where the image is steep, about `spacing_px` apart. Each `round` draws from other points,
/// so that a point's own error does not count again and again.
std::vector<const ColouredPoint*> ChooseSteepPoints(const std::vector<VisiblePoint>& visible,
                                                    const VoxelMap& map, const Image& image,
                                                    double spacing_px, std::size_t round);

/// The photometric update.
void UpdateWithColours(KalmanFilter& filter, const MapFrame& frame,
                       const std::vector<const ColouredPoint*>& points,
                       const ColourComparison& comparison);

/// Corrects a rough pose, which may be tens of pixels off, by the photometric update on thousands
/// of points and from a blurred image to a sharp one. Does nothing if few coloured points are in
/// view.
void LockOnToMap(KalmanFilter& filter, const MapFrame& frame, const VoxelMap& map,
                 ColourComparison comparison);

/// Updates the whole state with the pose that LockOnToMap found on a copy of the filter. There is
/// no gate, since a filter that has lost the map is often too sure of itself.
void UpdateWithLockedPose(KalmanFilter& filter, const MapFrame& frame, const Pose& T_world_imu);

/// Fuses the image's colours into those of the visible points.
void ColourPoints(const std::vector<VisiblePoint>& visible, const ColourComparison& comparison,
                  double pixels_per_radian, VoxelMap& map);

}  // namespace haltere
