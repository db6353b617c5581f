#include "haltere/estimator/frame_merger.h"

#include "haltere/core/quantile.h"
#include "haltere/core/track_lists.h"

namespace haltere {

void FrameMerger::Camera::Remember(const TrackedFrame& tracks, int camera, TimeNs t_ns) {
  constexpr std::size_t kSteps = 5;  // Their median ignores two dropped frames.
  if (stamp_ns) steps_s.push_back(ToSeconds(t_ns - *stamp_ns));
  if (steps_s.size() > kSteps) steps_s.pop_front();
  stamp_ns = t_ns;
  features = tracks.features[camera];
  image = tracks.images[camera];
}

bool FrameMerger::Camera::IsSending(TimeNs t_ns, double periods) const {
  constexpr double kLongestPeriodS = 1;
  const double period_s =
      steps_s.empty() ? kLongestPeriodS : Median({steps_s.begin(), steps_s.end()});
  return stamp_ns && ToSeconds(t_ns - *stamp_ns) < periods * period_s;
}

bool FrameMerger::Merge(TrackedFrame& tracks, TimeNs stamp_ns) {
  // A triggered camera that is not there at its time has missed the frame. One that runs free may
  // be a little late.
  constexpr double kTriggeredPeriods = 0.95;
  constexpr double kFreePeriods = 1.5;
  const int count = static_cast<int>(cameras_.size());
  if (count == 1) return true;
  int first = 0;
  while (first < count && !HasView(tracks, first)) ++first;
  const bool is_blank = IsBlank(tracks);
  for (int camera = 0; camera < count; ++camera) {
    Camera& stream = cameras_[camera];
    if (is_blank || HasView(tracks, camera)) {
      stream.Remember(tracks, camera, stamp_ns);
    } else if (!stream.steps_s.empty() && stream.IsSending(stamp_ns, kTriggeredPeriods)) {
      is_synchronized_ = false;
    }
  }
  if (is_blank) return true;

  for (int camera = 0; camera < count; ++camera) {
    const Camera& stream = cameras_[camera];
    if (HasView(tracks, camera) ||
        !stream.IsSending(stamp_ns, is_synchronized_ ? kTriggeredPeriods : kFreePeriods))
      continue;
    if (camera < first) return false;
    const TimeNs lag_ns = stamp_ns - stream.stamp_ns.value_or(stamp_ns);
    if (lag_ns > kLongestLagNs) continue;
    tracks.features[camera] = stream.features;
    tracks.images[camera] = stream.image;
    tracks.lags_ns[camera] = lag_ns;
  }
  return true;
}

}  // namespace haltere
