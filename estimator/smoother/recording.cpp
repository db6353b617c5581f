#include "haltere/estimator/smoother/recording.h"

#include <limits>

#include "haltere/core/track_lists.h"

namespace haltere {
namespace {

constexpr double kStampJitterS = 0.005;
// A back end goes wrong some time before that is noticed.
constexpr double kDistrustBeforeLossS = 2;
constexpr double kLeastLongRangeSpacingS = 0.45;
constexpr std::size_t kFewestLongRangeFeatures = 10;

}  // namespace

void Recording::AddFrame(const ScreenedFrame& frame, const std::optional<NavState>& causal) {
  const TrackedFrame& tracks = frame.tracks;
  std::optional<double> rest_sigma_mps = frame.rest_sigma_mps;
  stamps_ns_.push_back(tracks.t_ns);
  const bool was_lost = !causal && !keyframes_.empty() && keyframes_.back().causal;
  if (was_lost) ForgetEstimatesBeforeLoss();
  if (newest_is_provisional_) {
    const std::optional<double>& before = keyframes_.back().rest_sigma_mps;
    rest_sigma_mps = rest_sigma_mps && before ? std::max(rest_sigma_mps, before) : std::nullopt;
    keyframes_.pop_back();
  }
  // A keyframe without an estimate marks each loss, since the world frame changes there.
  newest_is_provisional_ = !keyframes_.empty() && !was_lost && !WantsKeyframe(frame);
  keyframes_.push_back(
      {{tracks.t_ns}, causal, frame.pixel_sigma_px, frame.imu_noise, rest_sigma_mps});
  if (!frame.repeated) keyframes_.back().tracks.features = tracks.features;
  keyframes_.back().tracks.lags_ns = tracks.lags_ns;
  if (!newest_is_provisional_) ConsiderNewestForLongRange();
  if (!keyframes_.back().is_long_range || !options_.match_revisits) return;
  for (int camera = 0; camera < kMaxCameras; ++camera) {
    if (OwnFeatures(tracks, camera).size() >= kFewestLongRangeFeatures)
      keyframes_.back().tracks.images[camera] = tracks.images[camera];
  }
}

bool Recording::WantsKeyframe(const ScreenedFrame& frame) const {
  constexpr double kShortestIntervalS = 0.09;
  constexpr double kLeastSharedShare = 0.7;
  const TrackedFrame& last = keyframes_.back().tracks;
  const double elapsed_s = ToSeconds(frame.tracks.t_ns - last.t_ns);
  // A repeated image has no features of its own, so the next frame may be the better keyframe.
  if (frame.repeated) return elapsed_s + kStampJitterS >= 2 * options_.keyframe_interval_s;
  // Tracks that begin and end between two keyframes would be wasted.
  return elapsed_s + kStampJitterS >= options_.keyframe_interval_s ||
         (elapsed_s >= kShortestIntervalS &&
          CountSharedFeatures(last, frame.tracks) < kLeastSharedShare * CountFeatures(last));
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

void Recording::ConsiderNewestForLongRange() {
  RecordedKeyframe& newest = keyframes_.back();
  if (options_.long_range_keyframes < 2 ||
      DistinctFeatures(newest.tracks).size() < kFewestLongRangeFeatures)
    return;
  if (!long_range_.empty() &&
      (newest.rest_sigma_mps ||
       ToSeconds(newest.tracks.t_ns - keyframes_[long_range_.back()].tracks.t_ns) <
           kLeastLongRangeSpacingS)) {
    return;
  }
  newest.is_long_range = true;
  long_range_.push_back(keyframes_.size() - 1);
  if (std::ssize(long_range_) > options_.long_range_keyframes) DropMostCrowdedLongRange();
}

void Recording::DropMostCrowdedLongRange() {
  auto crowded = long_range_.begin();
  std::size_t least_gap = std::numeric_limits<std::size_t>::max();
  for (auto chosen = long_range_.begin() + 1; chosen + 1 != long_range_.end(); ++chosen) {
    const std::size_t gap = *std::next(chosen) - *std::prev(chosen);
    if (gap < least_gap) {
      least_gap = gap;
      crowded = chosen;
    }
  }
  keyframes_[*crowded].is_long_range = false;
  keyframes_[*crowded].tracks.images = {};
  long_range_.erase(crowded);
}

}  // namespace haltere
