// The tests of SensorLayer that each camera takes by itself.

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "haltere/core/track_lists.h"
#include "haltere/sensors/sensor_layer.h"

namespace haltere {

// The frame as a whole is repeated if no camera has features that are fresh.
void SensorLayer::FindRepeatedImages(const Calibration& calibration, ScreenedFrame& frame) {
  if (!options_.repeated_images) return;
  for (int camera = 0; camera < std::ssize(watches_); ++camera) {
    CameraWatch& watch = watches_[camera];
    if (!HasView(frame.tracks, camera)) watch.is_repeated = false;
    if (!watch.has_new_image) continue;
    std::function<ExpectedMotion()> expect;
    if (running_) expect = [&] { return ExpectMotion(*running_, camera, frame, calibration); };
    watch.is_repeated = watch.repeats.IsRepeated(
        frame.tracks.features[camera], StampOf(frame.tracks, camera), fixed_ids_,
        running_ ? running_->judge.pixel_sigma_px() : 0, expect);
  }
  DropRepeatedImages(frame.tracks);
  frame.repeated =
      std::ranges::any_of(watches_, &CameraWatch::is_repeated) && CountFeatures(frame.tracks) == 0;
}

ExpectedMotion SensorLayer::ExpectMotion(Running& running, int camera, const ScreenedFrame& frame,
                                         const Calibration& calibration) {
  const Prediction& prediction = running.prediction;
  const FrameTiming timing = TimingAt(prediction.state(), frame.tracks, calibration);
  TrackedFrame alone;
  alone.features[camera] = frame.tracks.features[camera];
  ExpectedMotion motion = running.judge.Compare(
      running.judge.Match(alone, calibration, timing),
      {prediction.state().T_world_imu, prediction.RelativePoseCovariance()}, timing, calibration);
  motion.jolted = imu_.JoltedBefore(frame.t_ns);
  motion.may_rest = prediction.MayBeStill();
  return motion;
}

void SensorLayer::NoteBlind(const TrackedFrame& tracks) {
  constexpr int kDarkGrey = 30;
  Note(Fault::kBlind);
  const auto* const image =
      std::ranges::find_if(tracks.images, [](const ImagePtr& it) { return it != nullptr; });
  if (image == tracks.images.end()) return;
  const std::vector<std::uint8_t>& grey = (*image)->grey;
  if (std::accumulate(grey.begin(), grey.end(), std::int64_t{0}) < kDarkGrey * std::ssize(grey))
    log_.Explain(Fault::kBlind, "where the images were dark");
}

bool SensorLayer::FollowZoom(const Running& running, std::span<const TestedTrack> tested,
                             const FrameTiming& timing, const Calibration& calibration,
                             TrackedFrame& tracks) {
  if (!options_.zoom) return false;
  const PlacedRig predicted(running.prediction.state().T_world_imu, calibration, timing);
  bool has_changed = false;
  for (CameraWatch& watch : watches_) {
    if (!watch.has_new_image ||
        !watch.zoom.Follow(tested, predicted, running.prediction.RelativePoseCovariance(),
                           running.judge.pixel_sigma_px(), tracks))
      continue;
    has_changed = true;
    Note(Fault::kZoom);
    log_.Explain(Fault::kZoom, fmt::format("within {:.1f}%", 100 * watch.zoom.range()));
  }
  return has_changed;
}

void SensorLayer::UndoZoom(TrackedFrame& tracks) const {
  for (const CameraWatch& watch : watches_) watch.zoom.Undo(tracks);
}

TrackedFrame SensorLayer::Cleaned(TrackedFrame tracks) const {
  DropRepeatedImages(tracks);
  DropFeatures(fixed_ids_, tracks);
  UndoZoom(tracks);
  return tracks;
}

void SensorLayer::DropRepeatedImages(TrackedFrame& tracks) const {
  for (std::size_t camera = 0; camera < watches_.size(); ++camera) {
    if (!watches_[camera].is_repeated) continue;
    tracks.features[camera].clear();
    tracks.images[camera].reset();
  }
}

void SensorLayer::DropFixedFeatures(const Calibration& calibration, ScreenedFrame& frame) {
  if (!options_.fixed_features) return;
  const std::optional<Vec3> gyro_bias =
      running_ ? std::optional(running_->prediction.state().bias.gyro) : std::nullopt;
  fixed_ids_.clear();
  std::size_t sure_count = 0;
  for (int camera = 0; camera < std::ssize(watches_); ++camera) {
    CameraWatch& watch = watches_[camera];
    if (watch.has_new_image && !watch.is_repeated) {
      watch.fixed.AddFrame(OwnFeatures(frame.tracks, camera),
                           frame.t_ns - frame.tracks.lags_ns[camera].value_or(0), imu(),
                           calibration.cameras[camera], gyro_bias);
    }
    if (frame.tracks.features[camera].empty()) continue;
    std::ranges::copy(watch.fixed.ids(), std::back_inserter(fixed_ids_));
    sure_count += watch.fixed.sure_count();
  }
  std::ranges::sort(fixed_ids_);
  DropFeatures(fixed_ids_, frame.tracks);
  screening_.withheld = fixed_ids_;
  if (sure_count >= kFewestToReport) screening_.faults.push_back(Fault::kFixedFeatures);
}

}  // namespace haltere
