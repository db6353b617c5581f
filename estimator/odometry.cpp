#include "haltere/estimator/odometry.h"

#include <algorithm>
#include <deque>

#include <fmt/core.h>

#include "haltere/core/errors.h"
#include "haltere/estimator/estimator.h"
#include "haltere/estimator/smoother/smoother.h"
#include "haltere/feature_tracker/feature_tracker.h"

namespace haltere {
namespace {

constexpr TimeNs kImuHistoryNs = 10'000'000'000;

Calibration CheckedSelection(const OdometryOptions& options, Calibration calibration) {
  ValidateOptions(options);
  if (calibration.cameras.empty() || calibration.cameras.size() > kMaxCameras) {
    throw InputError(fmt::format("the calibration has {} cameras; it needs one or two",
                                 calibration.cameras.size()));
  }
  if (options.cameras == CameraUse::kStereo && calibration.cameras.size() < 2) {
    throw InputError("cameras=stereo needs a second camera; use cameras=mono");
  }
  if (options.cameras == CameraUse::kMono) {
    calibration.cameras.erase(calibration.cameras.begin() + 1, calibration.cameras.end());
  }
  const ImuNoise& noise = calibration.imu_noise;
  for (const double value :
       {noise.gyro_density, noise.accel_density, noise.gyro_random_walk, noise.accel_random_walk}) {
    if (!(value > 0) || !std::isfinite(value)) {
      throw InputError("the IMU's noise densities and random walks must be positive");
    }
  }
  return calibration;
}

Calibration WithInflatedNoise(Calibration calibration, const NoiseOptions& noise) {
  calibration.imu_noise.gyro_density *= noise.imu_inflation;
  calibration.imu_noise.accel_density *= noise.imu_inflation;
  calibration.imu_noise.vibration_share = noise.vibration_share;
  return calibration;
}

void SortAndCheck(std::vector<Feature>& features, TimeNs t_ns) {
  std::sort(features.begin(), features.end(),
            [](const Feature& a, const Feature& b) { return a.id < b.id; });
  for (std::size_t i = 0; i < features.size(); ++i) {
    if (!features[i].pixel.allFinite() || (i > 0 && features[i].id == features[i - 1].id)) {
      throw InputError(
          fmt::format("track {} at {} ns is repeated or not finite", features[i].id, t_ns));
    }
  }
}

}  // namespace

/// Holds frames back until the IMU has reached them.
class Odometry::Implementation {
 public:
  Implementation(const OdometryOptions& options, const Calibration& calibration, PointCloud map)
      : given_(CheckedSelection(options, calibration)),
        tracker_(options.tracker, given_),
        estimator_(options, WithInflatedNoise(given_, options.noise), std::move(map)) {
    if (options.smooth) smoother_.emplace(options, estimator_.calibration());
  }

  std::vector<FrameEstimate> AddImu(const ImuSample& sample) {
    imu_.Add(sample);
    if (smoother_) smoother_->AddImu(sample);
    return ProcessWhatIsReady();
  }

  std::vector<FrameEstimate> AddFrame(const Frame& frame) {
    CheckOrder(frame.t_ns);
    untracked_.push_back(frame);
    return ProcessWhatIsReady();
  }

  std::vector<FrameEstimate> AddTracks(TrackedFrame tracks) {
    for (std::size_t camera = 0; camera < tracks.features.size(); ++camera) {
      if (camera >= given_.cameras.size()) tracks.features[camera].clear();
      SortAndCheck(tracks.features[camera], tracks.t_ns);
    }
    CheckOrder(tracks.t_ns);
    tracked_.push_back(std::move(tracks));
    return ProcessWhatIsReady();
  }

  Estimator& estimator() { return estimator_; }

  std::vector<NavState> Smooth() const {
    if (!smoother_) throw InputError("Smooth() needs the option smooth=true");
    return smoother_->Smooth(estimator_.calibration());
  }

  Calibration calibration() const {
    Calibration current = estimator_.calibration();
    current.imu_noise = given_.imu_noise;
    return current;
  }

 private:
  void CheckOrder(TimeNs t_ns) {
    if (last_stamp_ns_ && t_ns <= *last_stamp_ns_) {
      throw InputError(fmt::format("the frame at {} ns is not later than the one at {} ns", t_ns,
                                   *last_stamp_ns_));
    }
    last_stamp_ns_ = t_ns;
  }

  // A falling time offset must not turn time back.
  TimeNs OnImuClock(TimeNs stamp_ns) const {
    constexpr TimeNs kLeastStepNs = 100'000;
    const TimeNs t_ns = stamp_ns + ToNanoseconds(estimator_.calibration().time_offset_s);
    return last_processed_ns_ ? std::max(t_ns, *last_processed_ns_ + kLeastStepNs) : t_ns;
  }

  // Only when a frame needs them: a tracker that gets no frames would keep the samples for ever.
  void UpdateTrackerImu() {
    for (const ImuSample& sample : imu_.samples()) {
      if (!tracker_imu_ns_ || sample.t_ns > *tracker_imu_ns_) tracker_.AddImu(sample);
    }
    tracker_imu_ns_ = imu_.samples().back().t_ns;
  }

  std::vector<FrameEstimate> ProcessWhatIsReady() {
    while (!untracked_.empty() &&
           imu_.Reaches(untracked_.front().t_ns + ToNanoseconds(given_.time_offset_s))) {
      const Frame frame = std::move(untracked_.front());
      untracked_.pop_front();
      UpdateTrackerImu();
      tracked_.push_back(tracker_.Track(frame));
    }
    std::vector<FrameEstimate> estimates;
    for (; !tracked_.empty(); tracked_.pop_front()) {
      const TimeNs t_ns = OnImuClock(tracked_.front().t_ns);
      if (!imu_.Reaches(t_ns)) break;
      if (t_ns < imu_.samples().front().t_ns) continue;
      const std::optional<FrameEstimate> estimate =
          estimator_.Process(tracked_.front(), t_ns, imu_);
      if (estimate) estimates.push_back(*estimate);
      if (smoother_) smoother_->AddFrame(tracked_.front(), t_ns, estimate);
      last_processed_ns_ = t_ns;
      imu_.DropBefore(t_ns - kImuHistoryNs);
    }
    return estimates;
  }

  Calibration given_;
  FeatureTracker tracker_;
  Estimator estimator_;
  std::optional<Smoother> smoother_;
  ImuBuffer imu_;
  std::deque<Frame> untracked_;
  std::deque<TrackedFrame> tracked_;
  std::optional<TimeNs> tracker_imu_ns_;
  std::optional<TimeNs> last_stamp_ns_;
  std::optional<TimeNs> last_processed_ns_;
};

Odometry::Odometry(const OdometryOptions& options, const Calibration& calibration, PointCloud map)
    : implementation_(std::make_unique<Implementation>(options, calibration, std::move(map))) {}
Odometry::Odometry(Odometry&&) noexcept = default;
Odometry& Odometry::operator=(Odometry&&) noexcept = default;
Odometry::~Odometry() = default;

std::vector<FrameEstimate> Odometry::AddImu(const ImuSample& sample) {
  return implementation_->AddImu(sample);
}

std::vector<FrameEstimate> Odometry::AddFrame(const Frame& frame) {
  return implementation_->AddFrame(frame);
}

std::vector<FrameEstimate> Odometry::AddTracks(TrackedFrame tracks) {
  return implementation_->AddTracks(std::move(tracks));
}

std::vector<MapPoint> Odometry::TakeMapPoints(bool finish) {
  return implementation_->estimator().TakeMapPoints(finish);
}

std::vector<NavState> Odometry::Smooth() const { return implementation_->Smooth(); }

const OdometryStatus& Odometry::status() const { return implementation_->estimator().status(); }

Calibration Odometry::calibration() const { return implementation_->calibration(); }

}  // namespace haltere
