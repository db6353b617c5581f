#include "haltere/core/measurements.h"

#include <algorithm>

namespace haltere {

const Feature* FindFeature(const std::vector<Feature>& features, TrackId id) {
  const auto found =
      std::lower_bound(features.begin(), features.end(), id,
                       [](const Feature& feature, TrackId wanted) { return feature.id < wanted; });
  return found != features.end() && found->id == id ? &*found : nullptr;
}

}  // namespace haltere
