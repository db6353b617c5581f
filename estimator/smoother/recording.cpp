#include "haltere/estimator/smoother/recording.h"

#include <limits>

namespace haltere {
namespace {

constexpr double kStampJitterS = 0.005;
// A back end goes wrong some time before that is noticed.
constexpr double kDistrustBeforeLossS = 2;
constexpr double kLeastHubSpacingS = 0.45;
constexpr std::size_t kFewestHubFeatures = 10;

}  // namespace

void Recording::AddFrame(const TrackedFrame& tracks, const std::optional<NavState>& causal,
                         bool seems_at_rest) {
  stamps_ns_.push_back(tracks.t_ns);
  const bool was_lost = !causal && !keyframes_.empty() && keyframes_.back().causal;
  if (was_lost) ForgetEstimatesBeforeLoss();
  if (newest_is_provisional_) {
    seems_at_rest = seems_at_rest && keyframes_.back().seems_at_rest;
    keyframes_.pop_back();
  }
  // A keyframe without an estimate marks each loss, since the world frame changes there.
  newest_is_provisional_ = !keyframes_.empty() && !was_lost &&
                           ToSeconds(tracks.t_ns - keyframes_.back().tracks.t_ns) <
                               options_.keyframe_interval_s - kStampJitterS;
  keyframes_.push_back({{tracks.t_ns, tracks.features}, causal, seems_at_rest});
  if (!newest_is_provisional_) ConsiderNewestAsHub();
  if (keyframes_.back().is_hub && options_.match_revisits) {
    keyframes_.back().tracks.images[0] = tracks.images[0];
  }
}

// The first estimate of a stretch stays, so that there is always one to start from.
void Recording::ForgetEstimatesBeforeLoss() {
  newest_is_provisional_ = false;
  const TimeNs since_ns = stamps_ns_.back() - ToNanoseconds(kDistrustBeforeLossS);
  for (std::size_t i = keyframes_.size() - 1;
       i > 0 && keyframes_[i - 1].causal && keyframes_[i].tracks.t_ns > since_ns; --i) {
    keyframes_[i].causal.reset();
  }
}

void Recording::ConsiderNewestAsHub() {
  RecordedKeyframe& newest = keyframes_.back();
  if (options_.hubs < 2 || newest.tracks.features[0].size() < kFewestHubFeatures) return;
  if (!hubs_.empty() &&
      (newest.seems_at_rest ||
       ToSeconds(newest.tracks.t_ns - keyframes_[hubs_.back()].tracks.t_ns) < kLeastHubSpacingS)) {
    return;
  }
  newest.is_hub = true;
  hubs_.push_back(keyframes_.size() - 1);
  if (std::ssize(hubs_) > options_.hubs) DropMostCrowdedHub();
}

void Recording::DropMostCrowdedHub() {
  auto crowded = hubs_.begin();
  std::size_t least_gap = std::numeric_limits<std::size_t>::max();
  for (auto hub = hubs_.begin() + 1; hub + 1 != hubs_.end(); ++hub) {
    const std::size_t gap = *std::next(hub) - *std::prev(hub);
    if (gap < least_gap) {
      least_gap = gap;
      crowded = hub;
    }
  }
  keyframes_[*crowded].is_hub = false;
  keyframes_[*crowded].tracks.images = {};
  hubs_.erase(crowded);
}

}  // namespace haltere
