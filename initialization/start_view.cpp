#include "haltere/initialization/start_view.h"

#include <algorithm>
#include <span>

#include "haltere/core/camera_list.h"
#include "haltere/core/track_lists.h"
#include "haltere/factors/preintegrator.h"

namespace haltere {
namespace {

constexpr int kFewestRangedFeatures = 12;

int CountShared(const std::vector<Feature>& a, const std::vector<Feature>& b) {
  return static_cast<int>(std::ranges::count_if(
      a, [&](const Feature& feature) { return FindFeature(b, feature.id) != nullptr; }));
}

// The camera, and then its stereo partners.
std::vector<int> WithPartners(const TrackedFrame& frame, int camera) {
  std::vector<int> cameras = {camera};
  for (int other = 0; other < kMaxCameras; ++other) {
    if (other != camera && StampOf(frame, other) == StampOf(frame, camera) &&
        CountShared(frame.features[other], frame.features[camera]) >= kFewestRangedFeatures)
      cameras.push_back(other);
  }
  return cameras;
}

std::vector<int> ChooseStartCameras(const std::vector<TrackedFrame>& frames, int count,
                                    int attempt) {
  // The noise of a dark image gives many features, but none that last.
  constexpr std::ptrdiff_t kFramesBack = 2;
  const TrackedFrame& newest = frames.back();
  const TrackedFrame& earlier =
      frames[std::max<std::ptrdiff_t>(0, std::ssize(frames) - 1 - kFramesBack)];
  std::vector<int> lasting(count);
  for (int camera = 0; camera < count; ++camera)
    lasting[camera] = CountShared(newest.features[camera], earlier.features[camera]);

  std::vector<int> seeing;
  std::vector<int> metric;
  std::vector<int> partners;
  for (int camera = 0; camera < count; ++camera) {
    if (3 * lasting[camera] < std::ranges::max(lasting) || std::ranges::count(partners, camera) > 0)
      continue;
    seeing.push_back(camera);
    if (ShowsScale(newest, camera)) metric.push_back(camera);
    std::ranges::copy(WithPartners(newest, camera), std::back_inserter(partners));
  }
  const std::vector<int>& candidates = metric.empty() ? seeing : metric;
  return WithPartners(newest, candidates[attempt % candidates.size()]);
}

}  // namespace

bool ShowsScale(const TrackedFrame& frame, int camera) {
  const auto has_depth = [](const Feature& feature) { return feature.depth_m > 0; };
  return std::ranges::count_if(frame.features[camera], has_depth) >= kFewestRangedFeatures ||
         WithPartners(frame, camera).size() > 1;
}

StartView::StartView(const std::vector<TrackedFrame>& frames, const Calibration& calibration,
                     int attempt)
    : whole_(calibration),
      cameras_(ChooseStartCameras(frames, static_cast<int>(calibration.cameras.size()), attempt)),
      calibration_(WithCameras(calibration, cameras_)) {
  const int first = cameras_.front();
  for (const TrackedFrame& frame : frames) {
    // Of the frames that hold one image, the last stands for it.
    if (!frames_.empty() && WasHeldSince(frame, first, sources_.back()->t_ns)) {
      frames_.pop_back();
      sources_.pop_back();
    }
    sources_.push_back(&frame);
    TrackedFrame& view = frames_.emplace_back(TrackedFrame{StampOf(frame, first)});
    for (std::size_t i = 0; i < cameras_.size(); ++i) {
      if (StampOf(frame, cameras_[i]) == view.t_ns) view.features[i] = frame.features[cameras_[i]];
    }
  }
}

Initialization StartView::OfWholeRig(Initialization start, const ImuBuffer& imu) const {
  const Pose found = start.calibration.cameras.front().T_imu_cam;
  const Pose& given = calibration_.cameras.front().T_imu_cam;
  start.calibration = whole_;
  if (found.rotation.coeffs() != given.rotation.coeffs()) {
    // The cameras turn together, as one rig.
    for (CameraCalibration& camera : start.calibration.cameras)
      camera.T_imu_cam = found * given.Inverse() * camera.T_imu_cam;
  }
  const auto sources = std::span(sources_).last(start.frames.size());
  for (std::size_t i = 0; i < sources.size(); ++i) {
    auto& [tracks, state] = start.frames[i];
    const TimeNs lag_ns = sources[i]->t_ns - tracks.t_ns;
    tracks = *sources[i];
    if (lag_ns == 0) continue;
    state = Preintegrate(imu.Between(state.t_ns, state.t_ns + lag_ns), whole_.imu_noise, state.bias)
                .Predict(state);
  }
  return start;
}

}  // namespace haltere
