#include "haltere/feature_tracker/feature_tracker.h"

#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/core/image_check.h"
#include "haltere/core/imu_buffer.h"
#include "haltere/feature_tracker/camera_tracker.h"
#include "haltere/feature_tracker/stereo_matcher.h"

namespace haltere {
namespace {

/// Rounded, so that tracks written as text repeat a run exactly.
std::vector<Feature> RoundedFeatures(const std::vector<Track>& tracks) {
  std::vector<Feature> features;
  features.reserve(tracks.size());
  for (const Track& track : tracks) {
    const Vec2 thousandths = (track.warp.pixel * 1000).array().round();
    features.push_back({track.id, {thousandths.x() / 1000, thousandths.y() / 1000}});
  }
  return features;
}

}  // namespace

class FeatureTracker::Implementation {
 public:
  Implementation(const TrackerOptions& options, const Calibration& calibration)
      : options_(options), time_offset_ns_(ToNanoseconds(calibration.time_offset_s)) {
    ValidateOptions(options);
    if (calibration.cameras.empty() || calibration.cameras.size() > kMaxCameras) {
      throw InputError(fmt::format("the calibration has {} cameras, but must have one or two",
                                   calibration.cameras.size()));
    }
    for (const CameraCalibration& camera : calibration.cameras) {
      CheckImage(camera.mask, camera.model, fmt::format("the mask of cam{}", cameras_.size()));
      cameras_.emplace_back(options, camera);
    }
  }

  void AddImu(const ImuSample& sample) {
    if (options_.gyro_prediction) imu_.Add(sample);
  }

  TrackedFrame Process(const Frame& frame) {
    Check(frame);
    const TimeNs previous_ns = previous_ns_.value_or(frame.t_ns);
    const std::optional<Vec3> gyro_rate =
        MeanGyroRate(imu_, previous_ns + time_offset_ns_, frame.t_ns + time_offset_ns_);
    for (std::size_t i = 0; i < cameras_.size(); ++i) {
      cameras_[i].Follow(frame.images[i], ToSeconds(frame.t_ns - previous_ns), gyro_rate);
    }
    if (cameras_.size() == 1) {
      cameras_[0].Replenish(next_id_);
    } else {
      ReplenishStereo();
    }
    imu_.DropBefore(frame.t_ns + time_offset_ns_);
    previous_ns_ = frame.t_ns;
    ++frame_index_;

    TrackedFrame tracked{frame.t_ns};
    for (std::size_t i = 0; i < cameras_.size(); ++i) {
      tracked.features[i] = RoundedFeatures(cameras_[i].tracks());
      tracked.images[i] = frame.images[i];
    }
    return tracked;
  }

 private:
  void Check(const Frame& frame) const {
    if (previous_ns_ && frame.t_ns <= *previous_ns_) {
      throw InputError(
          fmt::format("the frame at {} ns is not later than the one before it, at {} ns",
                      frame.t_ns, *previous_ns_));
    }
    for (std::size_t i = 0; i < cameras_.size(); ++i) {
      CheckImage(frame.images[i], cameras_[i].camera().model, fmt::format("the image of cam{}", i));
    }
  }

  /// The first camera leads, unless it is blind or has just been.
  void ReplenishStereo() {
    CameraTracker* leader = &cameras_.front();
    CameraTracker* follower = &cameras_.back();
    if (2 * leader->tracks().size() < follower->tracks().size()) std::swap(leader, follower);
    const TrackId first_new_id = next_id_;
    leader->Replenish(next_id_);
    if (leader->tracks().empty()) {
      std::swap(leader, follower);
      leader->Replenish(next_id_);
    }
    if (leader->has_image() && follower->has_image()) {
      MatchStereo(options_, *leader, *follower, first_new_id, frame_index_);
    }
  }

  TrackerOptions options_;
  TimeNs time_offset_ns_;
  std::vector<CameraTracker> cameras_;
  ImuBuffer imu_;
  std::optional<TimeNs> previous_ns_;
  std::int64_t frame_index_ = 0;
  TrackId next_id_ = 0;
};

FeatureTracker::FeatureTracker(const TrackerOptions& options, const Calibration& calibration)
    : implementation_(std::make_unique<Implementation>(options, calibration)) {}

FeatureTracker::FeatureTracker(FeatureTracker&&) noexcept = default;
FeatureTracker& FeatureTracker::operator=(FeatureTracker&&) noexcept = default;
FeatureTracker::~FeatureTracker() = default;

void FeatureTracker::AddImu(const ImuSample& sample) { implementation_->AddImu(sample); }

TrackedFrame FeatureTracker::Track(const Frame& frame) { return implementation_->Process(frame); }

}  // namespace haltere
