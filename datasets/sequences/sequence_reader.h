#pragma once

#include <functional>

#include "haltere/core/calibration.h"
#include "haltere/datasets/sequences/frame_reader.h"
#include "haltere/datasets/sequences/imu_reader.h"
#include "haltere/datasets/sequences/lone_clock_steps.h"

namespace haltere {

/// The part of a recording to read.
struct TimeRange {
  double start_s = 0;     ///< After the first frame.
  double duration_s = 0;  ///< Zero reads to the end.
};

/// A frame, and the IMU samples that go before it: those not yet handed out, up to and including
/// the first at or after the frame.
struct SequenceStep {
  std::vector<ImuSample> imu;
  RecordedFrame frame;
};

/// Streams a sequence in the order an estimator takes it, in constant memory. Frames from before
/// or after the IMU's recording are left out. Bad data throws InputError.
class SequenceReader {
 public:
  /// IMU samples are read this far beyond both ends, in case the clocks are offset.
  static constexpr TimeNs kImuMarginNs = 300'000'000;

  /// Reads the cameras that `calibration` has. Throws if no frame would be read.
  SequenceReader(const Sequence& sequence, const Calibration& calibration, const TimeRange& range,
                 const ImuFormat& imu_format = {});

  /// The first frame, until Next is called.
  const RecordedFrame& upcoming_frame() const { return frame_.value(); }

  /// Empty at the end.
  std::optional<SequenceStep> Next();
  /// After the last step, the samples of the margin.
  std::vector<ImuSample> TakeLastImu();

  /// From 0 to 1; an estimate.
  double Progress() const;
  /// About the rows repaired so far, and the frames left out because the IMU was not recording.
  std::vector<TimedWarning> TimedWarnings() const;
  std::vector<std::string> Warnings() const { return TextsOf(TimedWarnings()); }

 private:
  void SkipToStart(const Sequence& sequence, const TimeRange& range);
  void SkipToImu(const Sequence& sequence);
  bool FrameInRange() const { return frame_ && (!end_ns_ || frame_->t_ns < *end_ns_); }
  void ReadImuUntil(TimeNs t_imu_ns);
  /// Takes each step between stamps of either stream, and searches the files at the first long one.
  void WatchForClockStep(TimeNs step_ns);

  std::function<std::optional<LoneClockStep>()> find_step_;  ///< Empty once it was called.
  std::optional<LoneClockStep> step_;
  FrameReader frames_;
  ImuReader imu_;
  TimeNs time_offset_ns_;
  // These two are read but not yet handed out.
  std::optional<RecordedFrame> frame_;
  std::vector<ImuSample> samples_;
  std::optional<TimeNs> last_imu_ns_;
  TimeNs last_frame_ns_ = 0;
  TimeNs start_ns_ = 0;
  std::optional<TimeNs> end_ns_;
  double fraction_at_start_ = 0;
  TimeNs first_frame_ns_ = 0;
  int frames_without_imu_ = 0;
  std::optional<TimeNs> first_without_imu_ns_;
};

}  // namespace haltere
