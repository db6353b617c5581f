#include "haltere/factors/bundle/outlier_removal.h"

#include <algorithm>

#include "haltere/geometry/pixel_sigma.h"

namespace haltere {

bool IsOutlier(const Bundle& bundle, const PlacedViews& views, const Landmark& landmark,
               const Observation& observation) {
  return views.SquaredErrorPx(landmark, observation) >
         std::pow(kOutlierSigmas * bundle.SigmaPx(observation.view), 2);
}

void RemoveOutliers(Bundle& bundle) {
  const PlacedViews views(bundle);

  const auto in_newest = [&](const Landmark& landmark) {
    return !landmark.observations.empty() &&
           landmark.observations.back().view.frame == bundle.frames() - 1;
  };
  for (Landmark& landmark : bundle.landmarks) {
    const bool was_seen = in_newest(landmark);
    std::erase_if(landmark.observations, [&](const Observation& observation) {
      return IsOutlier(bundle, views, landmark, observation);
    });
    if (!was_seen) continue;
    landmark.rejections_in_a_row = in_newest(landmark) ? 0 : landmark.rejections_in_a_row + 1;
    if (landmark.rejections_in_a_row >= 2) landmark.follows_track = false;
  }
  std::erase_if(bundle.landmarks, [&](const Landmark& landmark) {
    return (!landmark.Constrains() && !in_newest(landmark)) ||
           landmark.point.inverse_depth() < -kOutlierSigmas * landmark.inverse_depth_sigma;
  });
}

double ResidualSigmaPx(const Bundle& bundle) {
  const PlacedViews views(bundle);
  std::vector<double> squared_errors;
  for (const Landmark& landmark : bundle.landmarks) {
    if (!landmark.Constrains()) continue;
    // The point absorbs three of its observations' degrees of freedom.
    const double freedom = 1 - 1.5 / static_cast<double>(landmark.observations.size());
    for (const Observation& observation : landmark.observations) {
      const double squared = views.SquaredErrorPx(landmark, observation);
      const double ratio = bundle.keyframes[observation.view.frame].noise_ratio;
      if (std::isfinite(squared)) squared_errors.push_back(squared / (freedom * ratio * ratio));
    }
  }
  return PixelSigmaFromSquares(std::move(squared_errors));
}

}  // namespace haltere
