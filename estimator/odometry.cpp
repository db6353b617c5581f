#include "haltere/estimator/odometry.h"

#include <algorithm>
#include <deque>
#include <mutex>
#include <variant>

#include <fmt/format.h>
#include <glog/logging.h>

#include "haltere/core/camera_list.h"
#include "haltere/estimator/clock_steps.h"
#include "haltere/estimator/estimator.h"
#include "haltere/estimator/frame_merger.h"
#include "haltere/estimator/imu_inbox.h"
#include "haltere/estimator/input_checks.h"
#include "haltere/feature_tracker/feature_tracker.h"

namespace haltere {
/// Holds frames back until the IMU has reached them.
class Odometry::Implementation {
 public:
  Implementation(const OdometryOptions& options, const Calibration& calibration, PointCloud map)
      : rig(options, calibration),
        estimator(options, rig.WithoutStampShifts(), std::move(map)),
        steps(options.tracker, given),
        tracker_(options.tracker, given),
        merger_(static_cast<int>(given.cameras.size())) {}

  template <typename OneKind>
  std::vector<FrameEstimate> Add(OneKind frame) {
    if (last_stamp_ns_ && frame.t_ns <= *last_stamp_ns_) {
      throw InputError(fmt::format("the frame at {} ns is not later than the one at {} ns",
                                   frame.t_ns, *last_stamp_ns_));
    }
    last_stamp_ns_ = frame.t_ns;
    if (!first_stamp_ns_) first_stamp_ns_ = frame.t_ns;
    steps.Add(std::move(frame));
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
    const std::vector<ImuSample> samples =
        inbox.Take(!about_to_process && (!waiting_.empty() || steps.HoldsFrames()));
    for (const ImuSample& sample : samples) steps.Add(sample);
    Release();
    return !samples.empty();
  }

  TimeNs AsGiven(TimeNs t_ns) const {
    return steps.AsGiven(t_ns, estimator.calibration().time_offset_s);
  }

  const RigSelection rig;
  const Calibration& given = rig.calibration();
  ImuInbox inbox;
  std::mutex mutex;  ///< Guards all that follows.
  Estimator estimator;
  HealthListener health_listener;
  std::optional<ObservationLog> log;
  ClockSteps steps;

 private:
  void Release() {
    std::vector<ImuSample> samples;
    std::vector<AnyFrame> frames;
    steps.Release(samples, frames);
    for (const ImuSample& sample : samples) {
      imu_.Add(sample);
      estimator.sensors().AddImu(sample);
    }
    for (AnyFrame& frame : frames) {
      TimeNs& t_ns = std::visit([](auto& it) -> TimeNs& { return it.t_ns; }, frame);
      given_stamps_ns_.push_back(t_ns);
      t_ns += GivenDriftNs(t_ns);
      waiting_.push_back(std::move(frame));
    }
  }

  // Tracks and merges frames until the oldest is one of the whole rig. Returns its time on the
  // IMU's clock once the IMU is there.
  std::optional<TimeNs> PrepareOldest() {
    while (!waiting_.empty() && !oldest_is_steady_) {
      if (const Frame* frame = std::get_if<Frame>(&waiting_.front())) {
        if (!imu_.Reaches(frame->t_ns + ToNanoseconds(given.time_offset_s))) return std::nullopt;
        UpdateTrackerImu();
        waiting_.front() = tracker_.Track(*frame);
      }
      auto& oldest = std::get<TrackedFrame>(waiting_.front());
      oldest_is_steady_ = merger_.Merge(oldest, given_stamps_ns_.front());
      if (oldest_is_steady_) {
        oldest.t_ns = estimator.sensors().SteadyStamp(oldest);
      } else {
        waiting_.pop_front();
        given_stamps_ns_.pop_front();
      }
    }
    if (waiting_.empty()) return std::nullopt;
    const auto& tracks = std::get<TrackedFrame>(waiting_.front());
    const TimeNs t_ns = OnImuClock(tracks.t_ns);
    return estimator.sensors().ImuReaches(t_ns) ? std::optional(t_ns) : std::nullopt;
  }

  std::optional<FrameEstimate> ProcessOldest(TimeNs t_ns) {
    const TrackedFrame tracks = std::get<TrackedFrame>(std::move(waiting_.front()));
    waiting_.pop_front();
    const TimeNs stamp_ns = steps.AsGiven(given_stamps_ns_.front(), 0);
    const TimeNs stepped_ns = stamp_ns - given_stamps_ns_.front();
    if (log) log->AddFrame(tracks, stamp_ns);
    given_stamps_ns_.pop_front();
    oldest_is_steady_ = false;
    if (t_ns < estimator.sensors().imu().samples().front().t_ns) return std::nullopt;
    std::optional<FrameEstimate> estimate;
    try {
      estimate = estimator.Process(tracks, t_ns, log ? &*log : nullptr);
    } catch (...) {
      estimator.Lose(t_ns, "processing a frame threw an exception");
      inbox.SetEstimate(t_ns + stepped_ns, std::nullopt);
      throw;
    }
    if (estimate) {
      estimate->time_offset_s += ToSeconds(GivenDriftNs(tracks.t_ns));
      estimate->state.t_ns += stepped_ns;
      estimate->health.t_ns += stepped_ns;
    }
    inbox.SetEstimate(t_ns + stepped_ns, estimate ? std::optional(estimate->state) : std::nullopt,
                      estimator.calibration().imu_intrinsics);
    last_processed_ns_ = t_ns;
    constexpr TimeNs kTrackerHistoryNs = 1'000'000'000;
    imu_.DropBefore(t_ns - kTrackerHistoryNs);
    if (health_listener) {
      FrameHealth health = estimator.sensors().Health();
      health.t_ns += stepped_ns;
      health_listener(health);
    }
    return estimate;
  }

  TimeNs GivenDriftNs(TimeNs stamp_ns) const {
    return ToNanoseconds(given.time_offset_drift *
                         ToSeconds(stamp_ns - first_stamp_ns_.value_or(stamp_ns)));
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
  FrameMerger merger_;
  ImuBuffer imu_;  ///< As stamped, for the tracker.
  std::deque<AnyFrame> waiting_;
  std::deque<TimeNs> given_stamps_ns_;  ///< Of those frames, whose own get corrected.
  bool oldest_is_steady_ = false;
  std::optional<TimeNs> tracker_imu_ns_;
  std::optional<TimeNs> first_stamp_ns_;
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
  if (implementation_->rig.IsOfOtherCameras({.images = frame.images})) return {};
  return implementation_->Add(implementation_->rig.Checked(frame));
}

std::vector<FrameEstimate> Odometry::AddTracks(TrackedFrame tracks) {
  const std::lock_guard lock(implementation_->mutex);
  if (implementation_->rig.IsOfOtherCameras(tracks)) return {};
  return implementation_->Add(implementation_->rig.Checked(std::move(tracks)));
}

std::optional<NavState> Odometry::LatestState() const { return implementation_->inbox.Predict(); }

void Odometry::AddFactorSource(FactorSource source) {
  const std::lock_guard lock(implementation_->mutex);
  implementation_->estimator.AddFactorSource(std::move(source));
}

VariableId Odometry::AddVariable(UserVariable variable) {
  const std::lock_guard lock(implementation_->mutex);
  return implementation_->estimator.AddVariable(std::move(variable));
}

void Odometry::AddFactor(UserFactor factor) {
  const std::lock_guard lock(implementation_->mutex);
  for (TimeNs& t_ns : factor.t_ns) t_ns = implementation_->steps.WithoutSteps(t_ns);
  implementation_->estimator.AddFactor(std::move(factor));
}

VariableEstimate Odometry::Value(VariableId variable) const {
  const std::lock_guard lock(implementation_->mutex);
  return implementation_->estimator.Value(variable);
}

std::optional<NavState> Odometry::StateForFactors() const {
  const std::lock_guard lock(implementation_->mutex);
  std::optional<NavState> state = implementation_->estimator.StateForFactors();
  if (state) state->t_ns = implementation_->AsGiven(state->t_ns);
  return state;
}

void Odometry::UsePlaces(const PlaceMap& map) {
  const std::lock_guard lock(implementation_->mutex);
  implementation_->estimator.UsePlaces(map);
}

PlaceMap Odometry::Places() const {
  const std::lock_guard lock(implementation_->mutex);
  return implementation_->estimator.Places();
}

std::vector<Loop> Odometry::Loops() const {
  const std::lock_guard lock(implementation_->mutex);
  std::vector<Loop> loops = implementation_->estimator.Loops();
  for (Loop& loop : loops) {
    // A later stamp is of another recording.
    if (loop.earlier_t_ns < loop.t_ns)
      loop.earlier_t_ns = implementation_->AsGiven(loop.earlier_t_ns);
    loop.t_ns = implementation_->AsGiven(loop.t_ns);
  }
  return loops;
}

std::vector<MapPoint> Odometry::TakeMapPoints(bool finish) {
  const std::lock_guard lock(implementation_->mutex);
  return implementation_->estimator.TakeMapPoints(finish);
}

std::vector<NavState> Odometry::Smooth() const {
  const SmoothedRun run = SmoothRun();
  for (const std::string& warning : run.warnings) LOG(WARNING) << warning;
  std::vector<NavState> states(run.estimates.size());
  std::ranges::transform(run.estimates, states.begin(), &FrameEstimate::state);
  return states;
}

SmoothedRun Odometry::SmoothRun() const {
  const std::lock_guard lock(implementation_->mutex);
  SmoothedRun run = implementation_->estimator.Smooth();
  for (FrameEstimate& estimate : run.estimates)
    estimate.state.t_ns =
        implementation_->steps.AsGiven(estimate.state.t_ns, estimate.time_offset_s);
  run.calibration = implementation_->rig.WithStampShifts(std::move(run.calibration));
  return run;
}

void Odometry::SetHealthListener(HealthListener listener) {
  const std::lock_guard lock(implementation_->mutex);
  implementation_->health_listener = std::move(listener);
}

void Odometry::RecordObservations() {
  const std::lock_guard lock(implementation_->mutex);
  if (!implementation_->log) implementation_->log.emplace();
}

std::vector<FrameObservations> Odometry::TakeObservations(bool finish) {
  const std::lock_guard lock(implementation_->mutex);
  if (!implementation_->log) return {};
  std::vector<FrameObservations> frames = implementation_->log->Take(finish);
  for (FrameObservations& frame : frames) {
    for (ObservationRecord& record : frame.records)
      record.camera = NumberOf(implementation_->given.cameras, record.camera);
  }
  return frames;
}

std::vector<std::string> Odometry::Warnings() const { return TextsOf(TimedWarnings()); }

std::vector<TimedWarning> Odometry::TimedWarnings() const {
  const std::lock_guard lock(implementation_->mutex);
  std::vector<TimedWarning> warnings = implementation_->steps.Warnings();
  std::ranges::move(implementation_->estimator.Warnings(), std::back_inserter(warnings));
  return warnings;
}

OdometryStatus Odometry::status() const {
  const std::lock_guard lock(implementation_->mutex);
  OdometryStatus status = implementation_->estimator.status();
  for (Reset& reset : status.resets) reset.t_ns = implementation_->AsGiven(reset.t_ns);
  return status;
}

std::vector<CalibratedValue> Odometry::CalibratedValues() const {
  const std::lock_guard lock(implementation_->mutex);
  return implementation_->estimator.CalibratedValues();
}

Calibration Odometry::calibration() const {
  const std::lock_guard lock(implementation_->mutex);
  Calibration current =
      implementation_->rig.WithStampShifts(implementation_->estimator.FinalCalibration());
  const ImuNoise& given = implementation_->given.imu_noise;
  current.imu_noise = implementation_->estimator.AdvisedImuNoise().value_or(given);
  current.imu_noise.vibration_share = given.vibration_share;
  return current;
}

}  // namespace haltere
