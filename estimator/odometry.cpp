#include "haltere/estimator/odometry.h"

#include <algorithm>
#include <deque>
#include <mutex>
#include <variant>

#include <fmt/core.h>

#include "haltere/estimator/estimator.h"
#include "haltere/estimator/imu_inbox.h"
#include "haltere/estimator/input_checks.h"
#include "haltere/estimator/smoother/smoother.h"
#include "haltere/feature_tracker/feature_tracker.h"

namespace haltere {
namespace {

constexpr TimeNs kImuHistoryNs = 10'000'000'000;

Calibration WithInflatedNoise(Calibration calibration, const NoiseOptions& noise) {
  calibration.imu_noise.gyro_density *= noise.imu_inflation;
  calibration.imu_noise.accel_density *= noise.imu_inflation;
  calibration.imu_noise.vibration_share = noise.vibration_share;
  return calibration;
}

}  // namespace

/// Holds frames back until the IMU has reached them.
class Odometry::Implementation {
 public:
  Implementation(const OdometryOptions& options, const Calibration& calibration, PointCloud map)
      : given(CheckedSelection(options, calibration)),
        estimator(options, WithInflatedNoise(given, options.noise), std::move(map)),
        tracker_(options.tracker, given) {
    if (options.smooth) smoother.emplace(options, estimator.calibration());
  }

  template <typename AnyFrame>
  std::vector<FrameEstimate> Add(AnyFrame frame) {
    if (last_stamp_ns_ && frame.t_ns <= *last_stamp_ns_) {
      throw InputError(fmt::format("the frame at {} ns is not later than the one at {} ns",
                                   frame.t_ns, *last_stamp_ns_));
    }
    last_stamp_ns_ = frame.t_ns;
    waiting_.emplace_back(std::move(frame));
    return ProcessWhatIsReady();
  }

  std::vector<FrameEstimate> ProcessWhatIsReady() {
    std::vector<FrameEstimate> estimates;
    TakeImu(/*about_to_process=*/true);
    do {
      while (const std::optional<TimeNs> t_ns = PrepareOldest()) {
        if (const auto estimate = ProcessOldest(*t_ns)) estimates.push_back(*estimate);
      }
    } while (TakeImu());
    return estimates;
  }

  // Returns whether there were new samples.
  bool TakeImu(bool about_to_process = false) {
    const std::vector<ImuSample> samples = inbox.Take(!about_to_process && !waiting_.empty());
    for (const ImuSample& sample : samples) {
      imu_.Add(sample);
      if (smoother) smoother->AddImu(sample);
    }
    return !samples.empty();
  }

  const Calibration given;
  ImuInbox inbox;
  std::mutex mutex;  ///< Guards all that follows.
  Estimator estimator;
  std::optional<Smoother> smoother;

 private:
  // Tracks the oldest frame if need be. Returns its time on the IMU's clock once the IMU is there.
  std::optional<TimeNs> PrepareOldest() {
    if (waiting_.empty()) return std::nullopt;
    if (const Frame* frame = std::get_if<Frame>(&waiting_.front())) {
      if (!imu_.Reaches(frame->t_ns + ToNanoseconds(given.time_offset_s))) return std::nullopt;
      UpdateTrackerImu();
      waiting_.front() = tracker_.Track(*frame);
    }
    const TimeNs t_ns = OnImuClock(std::get<TrackedFrame>(waiting_.front()).t_ns);
    return imu_.Reaches(t_ns) ? std::optional(t_ns) : std::nullopt;
  }

  std::optional<FrameEstimate> ProcessOldest(TimeNs t_ns) {
    const TrackedFrame tracks = std::get<TrackedFrame>(std::move(waiting_.front()));
    waiting_.pop_front();
    if (t_ns < imu_.samples().front().t_ns) return std::nullopt;
    std::optional<FrameEstimate> estimate;
    try {
      estimate = estimator.Process(tracks, t_ns, imu_);
    } catch (...) {
      estimator.Lose(t_ns, "processing a frame threw an exception");
      inbox.SetEstimate(t_ns, std::nullopt);
      throw;
    }
    inbox.SetEstimate(t_ns, estimate ? std::optional(estimate->state) : std::nullopt);
    if (smoother) smoother->AddFrame(tracks, t_ns, estimate);
    last_processed_ns_ = t_ns;
    imu_.DropBefore(t_ns - kImuHistoryNs);
    return estimate;
  }

  // A falling time offset must not turn time back.
  TimeNs OnImuClock(TimeNs stamp_ns) const {
    constexpr TimeNs kLeastStepNs = 100'000;
    const TimeNs t_ns = stamp_ns + ToNanoseconds(estimator.calibration().time_offset_s);
    return last_processed_ns_ ? std::max(t_ns, *last_processed_ns_ + kLeastStepNs) : t_ns;
  }

  // Only when a frame needs them: a tracker that gets no frames would keep the samples for ever.
  void UpdateTrackerImu() {
    for (const ImuSample& sample : imu_.samples()) {
      if (!tracker_imu_ns_ || sample.t_ns > *tracker_imu_ns_) tracker_.AddImu(sample);
    }
    tracker_imu_ns_ = imu_.samples().back().t_ns;
  }

  FeatureTracker tracker_;
  ImuBuffer imu_;
  std::deque<std::variant<Frame, TrackedFrame>> waiting_;
  std::optional<TimeNs> tracker_imu_ns_;
  std::optional<TimeNs> last_stamp_ns_;
  std::optional<TimeNs> last_processed_ns_;
};

Odometry::Odometry(const Options& options, const Calibration& calibration, PointCloud map)
    : implementation_(
          std::make_unique<Implementation>(options.fields(), calibration, std::move(map))) {}
Odometry::Odometry(Odometry&&) noexcept = default;
Odometry& Odometry::operator=(Odometry&&) noexcept = default;
Odometry::~Odometry() = default;

std::vector<FrameEstimate> Odometry::AddImu(const ImuSample& sample) {
  CheckStamp(sample.t_ns);
  if (!implementation_->inbox.Add(sample)) return {};
  const std::lock_guard lock(implementation_->mutex);
  return implementation_->ProcessWhatIsReady();
}

std::vector<FrameEstimate> Odometry::AddFrame(const Frame& frame) {
  const std::lock_guard lock(implementation_->mutex);
  return implementation_->Add(CheckedFrame(frame, implementation_->given));
}

std::vector<FrameEstimate> Odometry::AddTracks(TrackedFrame tracks) {
  const std::lock_guard lock(implementation_->mutex);
  return implementation_->Add(CheckedTracks(std::move(tracks), implementation_->given));
}

std::optional<NavState> Odometry::LatestState() const { return implementation_->inbox.Predict(); }

void Odometry::AddFactorSource(FactorSource source) {
  const std::lock_guard lock(implementation_->mutex);
  implementation_->estimator.AddFactorSource(std::move(source));
}

std::vector<MapPoint> Odometry::TakeMapPoints(bool finish) {
  const std::lock_guard lock(implementation_->mutex);
  return implementation_->estimator.TakeMapPoints(finish);
}

std::vector<NavState> Odometry::Smooth() const {
  const std::lock_guard lock(implementation_->mutex);
  if (!implementation_->smoother) throw InputError("Smooth() needs the option smooth=true");
  implementation_->TakeImu();
  return implementation_->smoother->Smooth(implementation_->estimator.calibration());
}

OdometryStatus Odometry::status() const {
  const std::lock_guard lock(implementation_->mutex);
  return implementation_->estimator.status();
}

Calibration Odometry::calibration() const {
  const std::lock_guard lock(implementation_->mutex);
  Calibration current = implementation_->estimator.calibration();
  current.imu_noise = implementation_->given.imu_noise;
  return current;
}

}  // namespace haltere
