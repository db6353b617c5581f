#include <algorithm>
#include <tuple>

#include "haltere/core/track_lists.h"
#include "haltere/sensors/sensor_layer.h"

namespace haltere {

std::pair<Verdict, VerdictReason> SensorLayer::VerdictOn(const ObservationRecord& record,
                                                         const ScreenedFrame& frame) const {
  const TrackId id = record.feature.id;
  if (frame.repeated || watches_[record.camera].is_repeated)
    return {Verdict::kWithheld, VerdictReason::kRepeatedImage};
  if (FindFeature(frame.tracks.features[record.camera], id) == nullptr) {
    return {Verdict::kWithheld, std::ranges::binary_search(fixed_ids_, id)
                                    ? VerdictReason::kFixedInImage
                                    : VerdictReason::kDistrustedTrack};
  }
  if (!running_) return {Verdict::kUntested, VerdictReason::kNoEstimate};
  if (!record.residual_px) return {Verdict::kUntested, VerdictReason::kNewTrack};
  if (!IsFirstToSee(frame.tracks, record.camera, id))
    return {Verdict::kUntested, VerdictReason::kSecondCamera};
  const bool fits = std::ranges::binary_search(running_->verdict.inliers, id);
  return {fits ? Verdict::kInlier : Verdict::kOutlier, VerdictReason::kPrediction};
}

void SensorLayer::Explain(const ScreenedFrame& frame, const Calibration& calibration,
                          std::vector<ObservationRecord>& records) const {
  if (running_) {
    const NavState& predicted = running_->prediction.state();
    const FrameTiming timing = TimingAt(predicted, frame.tracks, calibration);
    const PlacedRig rig(running_->verdict.T_world_imu.value_or(predicted.T_world_imu), calibration,
                        timing);
    const TrackMemory& memory = running_->judge.memory();
    for (ObservationRecord& record : records) {
      const TrackPoint* point = memory.Point(record.feature.id);
      if (point == nullptr) continue;
      const auto measured =
          memory.Measure(calibration, record.camera, timing, {.pixel = record.feature.pixel});
      if (!measured) continue;
      record.residual_px =
          Innovation(*point, {&*measured, &rig.camera(record.camera)}, frame.pixel_sigma_px)
              .AtBestDepthPx();
    }
  }
  for (ObservationRecord& record : records)
    std::tie(record.verdict, record.reason) = VerdictOn(record, frame);
}

}  // namespace haltere
