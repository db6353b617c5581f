#include "haltere/evaluation/report/run_history.h"

#include <algorithm>

#include "haltere/core/camera_list.h"
#include "haltere/core/camera_overlap.h"
#include "haltere/core/track_lists.h"

namespace haltere {

RunHistory::RunHistory(const Calibration& given, bool with_observations)
    : cameras_(given.cameras), feature_counts_(cameras_.size()), last_seen_s_(cameras_.size()) {
  if (with_observations) observations_.emplace(cameras_);
  for (int camera = 0; camera < std::ssize(cameras_); ++camera)
    frames_.names.insert(frames_.names.begin() + 1 + camera,
                         CameraName(cameras_, camera) + "_features");
  const std::vector<std::vector<int>> groups = OverlapGroups(cameras_);
  for (const std::vector<int>& group : groups)
    pickers_.emplace_back(group.front(), groups.size() == 1 ? 6 : 4);
}

std::vector<Snapshot> RunHistory::snapshots() const {
  std::vector<Snapshot> all;
  for (const SnapshotPicker& picker : pickers_)
    std::ranges::copy(picker.snapshots(), std::back_inserter(all));
  return all;
}

void RunHistory::BeginFrame(TimeNs t_ns, const std::optional<TrackedFrame>& tracks) {
  if (!origin_ns_) origin_ns_ = t_ns;
  now_s_ = ToSeconds(t_ns - *origin_ns_);
  for (int camera = 0; camera < std::ssize(cameras_); ++camera) {
    if (tracks && (HasView(*tracks, camera) || IsBlank(*tracks))) {
      feature_counts_[camera] = static_cast<double>(tracks->features[camera].size());
      last_seen_s_[camera] = now_s_;
    } else if (!tracks || now_s_ - last_seen_s_[camera] > ToSeconds(kLongestLagNs)) {
      feature_counts_[camera] = 0;
    }
  }
  if (!tracks) return;
  for (SnapshotPicker& picker : pickers_) picker.Add(now_s_, *tracks);
}

void RunHistory::AddEstimates(const std::vector<FrameEstimate>& estimates) {
  for (const FrameEstimate& estimate : estimates) {
    states_.rows.Offer([&] { return StateRow(estimate); });
  }
}

void RunHistory::AddHealth(const FrameHealth& health) {
  // Later spells join the last one.
  constexpr std::size_t kMostSpells = 500;
  const double t_s = ToSeconds(health.t_ns - origin_ns());
  health_.rows.Offer([&] {
    return Series::Row{t_s,
                       static_cast<double>(health.inliers),
                       static_cast<double>(health.distrusted),
                       health.pixel_sigma_px,
                       health.gyro_density,
                       health.accel_density,
                       100 * health.scale_sigma};
  });
  const auto extend = [&](const char* name) {
    auto& spells = timeline_[name];
    if (spells.empty() || (spells.back()[1] < last_health_s_ && spells.size() < kMostSpells))
      spells.push_back({last_health_s_, t_s});
    spells.back()[1] = t_s;
  };
  if (health.at_rest) extend("at_rest");
  for (const Fault fault : health.faults) extend(FaultName(fault));
  last_health_s_ = t_s;
}

void RunHistory::AddCalibration(const std::function<std::vector<CalibratedValue>()>& values) {
  calibration_.Offer([&] { return CalibrationSample{now_s_, values()}; });
}

void RunHistory::AddMapPoints(const std::vector<MapPoint>& points) {
  for (const MapPoint& point : points) map_.Offer([&] { return point; });
}

void RunHistory::EndFrame(const StageSeconds& stages_s, bool tracking,
                          const std::string& waiting_reason) {
  for (std::size_t i = 0; i < stages_s.size(); ++i) stage_sums_s_[i] += stages_s[i];
  ++summed_frames_;
  frames_.rows.Offer([this] { return TakeFrameRow(); });
  FollowWaits(tracking, waiting_reason);
}

Series::Row RunHistory::StateRow(const FrameEstimate& estimate) const {
  Series::Row row = {ToSeconds(estimate.state.t_ns - origin_ns()),
                     static_cast<double>(estimate.used_features)};
  AppendXyz(estimate.state.v_world, row);
  AppendXyz(estimate.state.bias.gyro, row);
  AppendXyz(estimate.state.bias.accel, row);
  return row;
}

Series::Row RunHistory::TakeFrameRow() {
  Series::Row row = {now_s_};
  row.insert(row.end(), feature_counts_.begin(), feature_counts_.end());
  for (const double sum_s : stage_sums_s_) row.push_back(1e3 * sum_s / summed_frames_);
  stage_sums_s_ = {};
  summed_frames_ = 0;
  return row;
}

void RunHistory::FollowWaits(bool tracking, const std::string& reason) {
  if (waits_.empty() || waits_.back().ended) {
    if (tracking || waits_.size() == kMaxWaits) return;
    waits_.push_back({.from_s = now_s_});
  }
  Wait& wait = waits_.back();
  wait.to_s = now_s_;
  wait.ended = tracking;
  if (!tracking) wait.last_reason = reason;
}

}  // namespace haltere
