#include "haltere/estimator/filter/finished_point.h"

namespace haltere {

std::optional<FinishedPoint> FinishPoint(const AnchoredPoint& point, const CameraPlacement& anchor,
                                         double inverse_depth_sigma) {
  constexpr double kLargestRelativeSigma = 0.05;
  if (!(inverse_depth_sigma < kLargestRelativeSigma * point.inverse_depth())) return std::nullopt;
  return FinishedPoint{PointInWorld(point, anchor)};
}

}  // namespace haltere
