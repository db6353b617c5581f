#pragma once

#include <optional>
#include <vector>

#include "haltere/estimator/map/landmark_constraint.h"
#include "haltere/estimator/map/map_frame.h"
#include "haltere/estimator/map/visibility.h"

namespace haltere {

/// A given cloud as one frame sees it.
struct CloudView {
  const KalmanFilter& filter;
  const MapFrame& frame;
  const VoxelMap& cloud;
  const std::vector<VisiblePoint>& visible;
  double point_sigma_m;
  double pixel_sigma_px;
};

/// Constrains the landmark to the scan's plane around it; where the scan's given colours can be
/// aligned with the image, to one point of that plane. Empty where the scan is not flat.
std::optional<LandmarkConstraint> ConstrainToScan(const CloudView& view,
                                                  const SeenLandmark& landmark);

/// Constrains the landmark to an earlier run's, if only one of those can be the same corner.
std::optional<LandmarkConstraint> ConstrainToCorner(const CloudView& view,
                                                    const SeenLandmark& landmark);

}  // namespace haltere
