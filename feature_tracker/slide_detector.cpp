#include "haltere/feature_tracker/slide_detector.h"

#include <algorithm>
#include <utility>

#include "haltere/geometry/epipolar_inliers.h"

namespace haltere {
namespace {

constexpr int kSlideFrames = 6;
// With few tracks in common, the geometry is too poorly known to blame any.
constexpr int kMinSlidePairs = 40;

}  // namespace

void SlideDetector::DropSliding(double max_angle, std::vector<Track>& tracks) {
  if (std::ssize(history_) == kSlideFrames) {
    const std::vector<TrackedPixel>& oldest = history_.front();
    std::vector<TrackId> ids;
    Correspondences pairs;
    for (const Track& track : tracks) {
      const auto then = std::ranges::lower_bound(oldest, track.id, {}, &TrackedPixel::id);
      if (then == oldest.end() || then->id != track.id) continue;
      ids.push_back(track.id);
      pairs.push_back({then->bearing, track.bearing});
    }
    if (std::ssize(pairs) >= kMinSlidePairs) {
      const std::vector<bool> is_inlier = FindInliersOfTwoMotions(pairs, max_angle);
      std::erase_if(tracks, [&](const Track& track) {
        const auto id = std::ranges::lower_bound(ids, track.id);
        return id != ids.end() && *id == track.id && !is_inlier[id - ids.begin()];
      });
    }
    history_.pop_front();
  }
  std::vector<TrackedPixel>& latest = history_.emplace_back();
  latest.reserve(tracks.size());
  for (const Track& track : tracks) latest.push_back({track.id, track.bearing});
}

}  // namespace haltere
