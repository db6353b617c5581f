#pragma once

#include <algorithm>
#include <vector>

#include "haltere/core/measurements.h"

namespace haltere {

/// The longest that a frame carries an earlier image of a camera that is not synchronized with it.
constexpr TimeNs kLongestLagNs = 250'000'000;

/// Whether the frame has an image of this camera, or what was tracked in one.
inline bool HasView(const TrackedFrame& tracks, int camera) {
  return tracks.lags_ns[camera] || tracks.images[camera] || !tracks.features[camera].empty();
}

/// A frame without any view is one in which no camera saw anything.
inline bool IsBlank(const TrackedFrame& tracks) {
  for (int camera = 0; camera < kMaxCameras; ++camera) {
    if (HasView(tracks, camera)) return false;
  }
  return true;
}

/// When this camera took its image, on the clock of the frame's stamp.
inline TimeNs StampOf(const TrackedFrame& tracks, int camera) {
  return tracks.t_ns - tracks.lags_ns[camera].value_or(0);
}

/// Whether the frame carries an image of this camera that the one at `stamp_ns` had already.
inline bool WasHeldSince(const TrackedFrame& tracks, int camera, TimeNs stamp_ns) {
  constexpr TimeNs kRoundingNs = 500'000;  // Stamps are corrected for drift, and lags are not.
  return tracks.lags_ns[camera].value_or(0) > 0 &&
         StampOf(tracks, camera) <= stamp_ns + kRoundingNs;
}

inline bool HasAnyImage(const Frame& frame) {
  return std::ranges::any_of(frame.images, [](const ImagePtr& image) { return image != nullptr; });
}

/// Whether no camera before this one has the track.
inline bool IsFirstToSee(const TrackedFrame& tracks, int camera, TrackId id) {
  return std::none_of(tracks.features.begin(), tracks.features.begin() + camera,
                      [id](const auto& features) { return FindFeature(features, id) != nullptr; });
}

/// The features of the tracks that this camera is the first to see.
inline std::vector<Feature> OwnFeatures(const TrackedFrame& tracks, int camera) {
  std::vector<Feature> own = tracks.features[camera];
  if (camera > 0)
    std::erase_if(own, [&](const Feature& it) { return !IsFirstToSee(tracks, camera, it.id); });
  return own;
}

/// Each track once, as the first camera that has it sees it, in ascending order of id.
inline std::vector<Feature> DistinctFeatures(const TrackedFrame& tracks) {
  std::vector<Feature> all = tracks.features[0];
  for (int camera = 1; camera < kMaxCameras; ++camera) {
    const std::vector<Feature> own = OwnFeatures(tracks, camera);
    const auto middle = all.insert(all.end(), own.begin(), own.end());
    std::ranges::inplace_merge(all, middle, {}, &Feature::id);
  }
  return all;
}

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
