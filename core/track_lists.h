#pragma once

#include <algorithm>
#include <vector>

#include "haltere/core/measurements.h"

namespace haltere {

/// In all cameras.
inline int CountFeatures(const TrackedFrame& tracks) {
  std::size_t count = 0;
  for (const std::vector<Feature>& features : tracks.features) count += features.size();
  return static_cast<int>(count);
}

/// Removes the features with these ids, which ascend, from all cameras.
inline void DropFeatures(const std::vector<TrackId>& ids, TrackedFrame& tracks) {
  for (std::vector<Feature>& features : tracks.features) {
    std::erase_if(features, [&](const Feature& feature) {
      return std::ranges::binary_search(ids, feature.id);
    });
  }
}

}  // namespace haltere
