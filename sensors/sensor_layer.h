#pragma once

#include <optional>
#include <span>
#include <vector>

#include "haltere/core/observation_record.h"
#include "haltere/sensors/camera_clock.h"
#include "haltere/sensors/fixed_features.h"
#include "haltere/sensors/gyro_jump_detector.h"
#include "haltere/sensors/imu_stream.h"
#include "haltere/sensors/prediction.h"
#include "haltere/sensors/ride_detector.h"
#include "haltere/sensors/scale_watch.h"
#include "haltere/sensors/screened_frame.h"
#include "haltere/sensors/standstill_detector.h"
#include "haltere/sensors/track_judge.h"
#include "haltere/sensors/zoom_follower.h"

namespace haltere {

/// Decides what each measurement is worth before the initializer or a back end sees it. It is
/// causal; docs/sensors.md has its tests.
///
/// For each frame, call SteadyStamp, then ImuReaches until that is true, then Screen, and Learn if
/// a back end took the frame.
class SensorLayer {
 public:
  SensorLayer(const SensorOptions& options, const NoiseOptions& noise,
              const StandstillOptions& standstill, const Calibration& given);

  void AddImu(const ImuSample& sample) { imu_.Add(sample); }
  TimeNs SteadyStamp(const TrackedFrame& tracks);
  bool ImuReaches(TimeNs t_ns) { return imu_.Reach(t_ns, log_); }

  /// `t_ns` is the frame on the IMU's clock, and `calibration` the current estimate.
  ScreenedFrame Screen(const TrackedFrame& tracks, TimeNs t_ns, const Calibration& calibration);

  /// A back end has started from these frames, at about these states.
  void Start(std::span<const TrackedFrame> frames, std::span<const NavState> states,
             const BackendSnapshot& snapshot, const Calibration& calibration);
  void Learn(const TrackedFrame& tracks, const BackendSnapshot& snapshot,
             const Calibration& calibration);
  /// The back end was lost, and its calibration with it.
  void Stop(const Calibration& calibration);

  /// The back end gets a map, or factors of other sensors, which may tell it the scale.
  void ExpectAid() { is_aided_ = true; }

  /// An attempt to start failed, with this chi-square per degree of the IMU against the images.
  void LearnOfDisagreement(double variance_ratio);

  /// A start from the frames since `begin_ns` succeeded, with that ratio. Their interval gets
  /// enough noise to explain it, or the first prior would keep the error for good.
  void DistrustStart(TimeNs begin_ns, double variance_ratio);

  /// The back end had too little to go on in this frame.
  void NoteBlind(const TrackedFrame& tracks);
  void Note(Fault fault, TimeNs begin_ns, TimeNs end_ns) { log_.Note(fault, begin_ns, end_ns); }

  /// Covers the last ten seconds.
  const ImuBuffer& imu() const { return imu_.buffer(); }
  const CameraClock& camera_clock() const { return camera_clock_; }
  ImuNoise imu_noise() const {
    return replayed_ != nullptr ? replayed_->imu_noise : imu_.meter().noise();
  }

  // The rest is about the last frame.

  /// Null while no back end runs.
  const Prediction* prediction() const { return running_ ? &running_->prediction : nullptr; }

  /// Where the back end's path puts a track's point. Null if that is unknown or distrusted.
  const TrackPoint* TrustedPoint(TrackId id) const {
    return running_ ? running_->judge.memory().TrustedPoint(id) : nullptr;
  }
  /// Its tracks without what is wrong by any estimate: repeated images, fixed features and a zoom.
  TrackedFrame Cleaned(TrackedFrame tracks) const;
  /// By which rotation the images have overruled the gyro, in the world's frame.
  Vec3 gyro_miss_rad() const {
    return screening_.imu_miss ? Vec3(screening_.imu_miss->error.tail<3>()) : Vec3::Zero();
  }
  const std::vector<TrackId>& fixed_features() const { return fixed_ids_; }
  /// The IMU's clock has just been replaced, so that its past does not fit its future.
  bool changed_imu_clock() const { return changed_imu_clock_; }
  /// The IMU is off by more than any shock or poor calibration explains.
  bool contradicts_imu() const;
  FrameHealth Health() const;
  /// Gives each of the frame's features the layer's verdict and residual. Call it before Learn.
  void Explain(const ScreenedFrame& frame, const Calibration& calibration,
               std::vector<ObservationRecord>& records) const;

  std::vector<FaultReport> Reports() const { return log_.Reports(first_frame_ns_.value_or(0)); }
  /// The figures that a report tells the user to adopt, if one does.
  std::optional<ImuNoise> AdvisedImuNoise() const;

 private:
  /// A few tracks are distrusted in any sound recording.
  static constexpr std::size_t kFewestToReport = 8;

  /// What belongs to one back end.
  struct Running {
    TrackJudge judge;
    Prediction prediction;
    TrackVerdict verdict;
    std::optional<TimeNs> gross_error_ns;
    TwoViewCheck two_views = {};
    GyroJumpDetector gyro_jumps;
    RideDetector rides;
    bool overruled_sound_imu = false;  ///< Since the last solve.
    ScaleWatch scale;
  };

  /// What belongs to one camera.
  struct CameraWatch {
    ZoomFollower zoom;
    RepeatDetector repeats;
    FixedFeatures fixed;
    bool has_new_image = false;  ///< Otherwise the frame has none, or holds an earlier one.
    bool is_repeated = false;
  };

  std::pair<Verdict, VerdictReason> VerdictOn(const ObservationRecord& record,
                                              const ScreenedFrame& frame) const;
  void BeginFrame(const TrackedFrame& tracks, TimeNs t_ns);
  void Note(Fault fault) { log_.Note(fault, previous_ns_, health_.t_ns); }
  void ApplyScreening(const TrackedFrame& tracks, ScreenedFrame& frame);
  void DistrustImu(const ImuMiss& miss, ScreenedFrame& frame);
  void FindRepeatedImages(const Calibration& calibration, ScreenedFrame& frame);
  ExpectedMotion ExpectMotion(Running& running, int camera, const ScreenedFrame& frame,
                              const Calibration& calibration);
  void DropRepeatedImages(TrackedFrame& tracks) const;
  void DropFixedFeatures(const Calibration& calibration, ScreenedFrame& frame);
  bool FollowZoom(const Running& running, std::span<const TestedTrack> tested,
                  const FrameTiming& timing, const Calibration& calibration, TrackedFrame& tracks);
  void UndoZoom(TrackedFrame& tracks) const;
  void CompareTwoViews(Running& running, const Calibration& calibration,
                       const TrackedFrame& tracks);
  bool ImuIsSound() const;
  void TestAgainstEstimate(Running& running, const Calibration& calibration, ScreenedFrame& frame);
  std::optional<double> TestRest(const ScreenedFrame& frame, const Calibration& calibration);
  /// In a replay the meter would never see the effect of its corrections.
  bool MeasuresImuNoise() const { return options_.imu_noise && replayed_ == nullptr; }
  void WatchImu(const BackendSnapshot& snapshot, const Calibration& calibration);
  void WatchScale(const BackendSnapshot& snapshot);
  FrameTiming TimingAt(const NavState& state, const TrackedFrame& tracks,
                       const Calibration& calibration) const;

  SensorOptions options_;
  NoiseOptions noise_;
  FaultLog log_;
  ImuStream imu_;
  CameraClock camera_clock_;
  std::vector<Feature> last_features_;
  bool measures_distance_;
  std::vector<CameraWatch> watches_;
  std::vector<TrackId> fixed_ids_;  ///< In any camera, in ascending order.
  StandstillDetector standstill_;
  std::optional<Running> running_;
  FrameScreening screening_;
  const FrameScreening* replayed_ = nullptr;  ///< Of the last frame, if there is one.
  FrameHealth health_;
  ImuNoise advised_noise_;
  std::optional<TimeNs> first_frame_ns_;
  TimeNs previous_ns_ = 0;
  TimeNs last_stamp_ns_ = 0;
  int replaced_clocks_ = 0;
  bool changed_imu_clock_ = false;
  bool is_aided_ = false;
};

}  // namespace haltere
