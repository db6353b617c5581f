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

/// How many of the features of `a` the same camera has in `b`.
inline int CountSharedFeatures(const TrackedFrame& a, const TrackedFrame& b) {
  int count = 0;
  for (std::size_t camera = 0; camera < a.features.size(); ++camera) {
    for (const Feature& feature : a.features[camera])
      count += FindFeature(b.features[camera], feature.id) != nullptr ? 1 : 0;
  }
  return count;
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
