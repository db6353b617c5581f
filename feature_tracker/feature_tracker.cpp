#include "haltere/feature_tracker/feature_tracker.h"

#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "haltere/core/camera_list.h"
#include "haltere/core/camera_overlap.h"
#include "haltere/core/errors.h"
#include "haltere/core/image_check.h"
#include "haltere/core/imu_buffer.h"
#include "haltere/feature_tracker/camera_group.h"
#include "haltere/feature_tracker/depth_sampling.h"

namespace haltere {
namespace {

/// Rounded, so that tracks written as text repeat a run exactly.
std::vector<Feature> RoundedFeatures(const CameraTracker& tracker) {
  const Image& image = tracker.pyramid().image();
  const double depth_sigma = image.depth_mm.empty() ? 0 : tracker.camera().depth_sigma;
  std::vector<Feature> features;
  features.reserve(tracker.tracks().size());
  for (const Track& track : tracker.tracks()) {
    const Vec2 thousandths = (track.warp.pixel * 1000).array().round();
    const double depth_m = depth_sigma > 0 ? SampleDepthM(image, track.warp.pixel, depth_sigma) : 0;
    features.push_back({track.id,
                        {thousandths.x() / 1000, thousandths.y() / 1000},
                        std::round(depth_m * 1e4) / 1e4});
  }
  return features;
}

const std::vector<CameraCalibration>& CheckedCameras(const TrackerOptions& options,
                                                     const Calibration& calibration) {
  ValidateOptions(options);
  CheckCameras(calibration.cameras);
  return calibration.cameras;
}

}  // namespace

class FeatureTracker::Implementation {
 public:
  Implementation(const TrackerOptions& options, const Calibration& calibration)
      : options_(options),
        time_offset_ns_(ToNanoseconds(calibration.time_offset_s)),
        calibrations_(CheckedCameras(options, calibration)),
        budget_(options.max_features, calibrations_) {
    for (const CameraCalibration& camera : calibrations_) cameras_.emplace_back(options, camera);
    // Each group has ids of its own, so that the groups can run side by side.
    const std::vector<std::vector<int>> groups = OverlapGroups(calibrations_);
    for (const std::vector<int>& members : groups)
      groups_.emplace_back(options, cameras_, members, budget_,
                           TrackIds{std::ssize(groups_), std::ssize(groups)});
  }

  void AddImu(const ImuSample& sample) {
    if (options_.gyro_prediction) imu_.Add(sample);
  }

  TrackedFrame Process(const Frame& frame, const ParallelLoop& loop) {
    constexpr TimeNs kImuHistoryNs = 1'000'000'000;
    Check(frame);
    const TimeNs t_ns = frame.t_ns;
    std::vector<int> exposed;
    for (int camera = 0; camera < std::ssize(cameras_); ++camera) {
      if (frame.images[camera]) exposed.push_back(camera);
    }
    loop(static_cast<int>(exposed.size()), [&](int index) {
      CameraTracker& camera = cameras_[exposed[index]];
      camera.Follow(frame.images[exposed[index]], t_ns,
                    GyroRate(camera.stamp_ns().value_or(t_ns), t_ns));
    });
    const auto rotation = [this](TimeNs from_ns, TimeNs to_ns) {
      return Exp(GyroRate(from_ns, to_ns).value_or(Vec3::Zero()) * ToSeconds(to_ns - from_ns));
    };
    loop(static_cast<int>(groups_.size()),
         [&](int group) { groups_[group].Replenish(t_ns, rotation); });
    budget_.Settle();
    previous_ns_ = t_ns;

    TrackedFrame tracked{t_ns};
    for (const int camera : exposed) {
      tracked.features[camera] = RoundedFeatures(cameras_[camera]);
      tracked.images[camera] = frame.images[camera];
      tracked.lags_ns[camera] = 0;
    }
    TimeNs oldest_ns = t_ns;
    for (const CameraTracker& camera : cameras_)
      oldest_ns = std::min(oldest_ns, camera.stamp_ns().value_or(t_ns));
    imu_.DropBefore(std::max(oldest_ns, t_ns - kImuHistoryNs) + time_offset_ns_);
    return tracked;
  }

 private:
  void Check(const Frame& frame) const {
    if (previous_ns_ && frame.t_ns <= *previous_ns_) {
      throw InputError(
          fmt::format("the frame at {} ns is not later than the one before it, at {} ns",
                      frame.t_ns, *previous_ns_));
    }
    for (int camera = 0; camera < std::ssize(cameras_); ++camera)
      CheckImage(frame.images[camera], calibrations_[camera].model,
                 "the image of " + CameraName(calibrations_, camera));
  }

  std::optional<Vec3> GyroRate(TimeNs from_ns, TimeNs to_ns) const {
    return MeanGyroRate(imu_, from_ns + time_offset_ns_, to_ns + time_offset_ns_);
  }

  TrackerOptions options_;
  TimeNs time_offset_ns_;
  std::vector<CameraCalibration> calibrations_;
  FeatureBudget budget_;
  std::vector<CameraTracker> cameras_;
  std::vector<CameraGroup> groups_;
  ImuBuffer imu_;
  std::optional<TimeNs> previous_ns_;
};

FeatureTracker::FeatureTracker(const TrackerOptions& options, const Calibration& calibration)
    : implementation_(std::make_unique<Implementation>(options, calibration)) {}

FeatureTracker::FeatureTracker(FeatureTracker&&) noexcept = default;
FeatureTracker& FeatureTracker::operator=(FeatureTracker&&) noexcept = default;
FeatureTracker::~FeatureTracker() = default;

void FeatureTracker::AddImu(const ImuSample& sample) { implementation_->AddImu(sample); }

TrackedFrame FeatureTracker::Track(const Frame& frame, const ParallelLoop& loop) {
  return implementation_->Process(frame, loop);
}

}  // namespace haltere
