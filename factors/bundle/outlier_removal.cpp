#include "haltere/factors/bundle/outlier_removal.h"

#include <algorithm>

#include "haltere/factors/bundle/observation_model.h"
#include "haltere/geometry/pixel_sigma.h"

namespace haltere {

namespace {

// A depth from across an edge is no reason to give up the pixel.
void DropWrongDepths(const Bundle& bundle, const PlacedViews& views, Landmark& landmark) {
  PixelError error;
  for (Observation& observation : landmark.observations) {
    if (observation.inverse_z == 0) continue;
    DepthCostOf(bundle, observation, views.RayOf(landmark, observation.view),
                landmark.point.inverse_depth(), error, nullptr);
    if (error.value.norm() > kOutlierSigmas) observation.inverse_z = 0;
  }
}

}  // namespace

bool IsOutlier(const Bundle& bundle, const PlacedViews& views, const Landmark& landmark,
               const Observation& observation) {
  return views.SquaredErrorPx(landmark, observation) >
         std::pow(kOutlierSigmas * bundle.SigmaPx(observation), 2);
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
    DropWrongDepths(bundle, views, landmark);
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
