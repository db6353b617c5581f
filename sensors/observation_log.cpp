#include "haltere/sensors/observation_log.h"

#include <algorithm>
#include <limits>
#include <map>
#include <utility>

#include "haltere/core/track_lists.h"

namespace haltere {

void ObservationLog::AddFrame(const TrackedFrame& tracks, TimeNs given_ns) {
  // A filter at rest keeps its old clones, and the memory must not grow with the rest's length.
  constexpr TimeNs kLongestWaitNs = 20'000'000'000;
  Settle(tracks.t_ns - kLongestWaitNs);
  waiting_.push_back({tracks.t_ns, {given_ns}, tracks.lags_ns});
  newest().reserve(CountFeatures(tracks));
  for (int camera = 0; camera < kMaxCameras; ++camera) {
    for (const Feature& feature : tracks.features[camera]) newest().push_back({camera, feature});
  }
}

void ObservationLog::AddTest(TimeNs stamp_ns, int camera, TrackId id, VerdictReason test,
                             bool passed, const Vec2& residual_px) {
  const auto waiting = std::ranges::lower_bound(waiting_, stamp_ns, {}, &WaitingFrame::stamp_ns);
  if (waiting == waiting_.end() || waiting->stamp_ns != stamp_ns) return;
  const auto key = [](const ObservationRecord& it) { return std::pair(it.camera, it.feature.id); };
  std::vector<ObservationRecord>& records = waiting->frame.records;
  const auto record = std::ranges::lower_bound(records, std::pair(camera, id), {}, key);
  if (record == records.end() || key(*record) != std::pair(camera, id)) return;
  record->verdict = passed ? Verdict::kInlier : Verdict::kOutlier;
  record->reason = test;
  if (residual_px.allFinite()) record->residual_px = residual_px;
}

void ObservationLog::Settle(TimeNs stamp_ns) {
  for (; !waiting_.empty() && waiting_.front().stamp_ns < stamp_ns; waiting_.pop_front())
    SettleByExposure(waiting_.front());
}

// Each camera's records go under the stamp of its own image, once.
void ObservationLog::SettleByExposure(const WaitingFrame& waiting) {
  std::map<TimeNs, std::vector<ObservationRecord>> by_stamp = {{waiting.frame.t_ns, {}}};
  for (const ObservationRecord& record : waiting.frame.records)
    by_stamp[waiting.frame.t_ns - waiting.lags_ns[record.camera].value_or(0)].push_back(record);
  for (auto& [t_ns, records] : by_stamp) {
    if (t_ns > last_settled_ns_) settled_.push_back({t_ns, std::move(records)});
  }
  last_settled_ns_ = waiting.frame.t_ns;
}

std::vector<FrameObservations> ObservationLog::Take(bool finish) {
  if (finish) Settle(std::numeric_limits<TimeNs>::max());
  return std::exchange(settled_, {});
}

}  // namespace haltere
