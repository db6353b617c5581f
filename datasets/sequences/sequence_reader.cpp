#include "haltere/datasets/sequences/sequence_reader.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "haltere/core/camera_list.h"
#include "haltere/core/errors.h"

namespace haltere {
namespace {

std::string DescribeImuSpan(const Sequence& sequence) {
  ImuReader imu(sequence.ImuData());
  const TimeNs first_ns = imu.next()->t_ns;
  TimeNs last_ns = first_ns;
  while (imu.next()) last_ns = imu.Take().t_ns;
  return fmt::format("{} to {} s", FormatSeconds(first_ns), FormatSeconds(last_ns));
}

}  // namespace

SequenceReader::SequenceReader(const Sequence& sequence, const Calibration& calibration,
                               const TimeRange& range, const ImuFormat& imu_format)
    : find_step_([sequence, calibration] { return FindLoneClockStep(sequence, calibration); }),
      frames_(sequence, calibration),
      imu_(sequence.ImuData(), imu_format),
      time_offset_ns_(ToNanoseconds(calibration.time_offset_s)),
      frame_(frames_.Next()) {
  if (!frame_)
    throw InputError(sequence.CameraFolder(NumberOf(calibration.cameras, 0)).string() +
                     ": lists no frames");
  SkipToStart(sequence, range);
  SkipToImu(sequence);
  first_frame_ns_ = frame_->t_ns;
  fraction_at_start_ = frames_.FractionRead();
}

void SequenceReader::SkipToStart(const Sequence& sequence, const TimeRange& range) {
  const TimeNs first_ns = frame_->t_ns;
  start_ns_ = first_ns + ToNanoseconds(range.start_s);
  if (range.duration_s > 0) end_ns_ = start_ns_ + ToNanoseconds(range.duration_s);
  for (; frame_ && frame_->t_ns < start_ns_; frame_ = frames_.Next()) last_frame_ns_ = frame_->t_ns;
  if (FrameInRange()) return;
  throw InputError(fmt::format(
      "{}: start_s={} and duration_s={} select no frame; the last frame before them is at {:.3f} s",
      sequence.mav0().string(), range.start_s, range.duration_s,
      ToSeconds(std::max(last_frame_ns_, first_ns) - first_ns)));
}

void SequenceReader::SkipToImu(const Sequence& sequence) {
  const TimeNs first_ns = frame_->t_ns;
  const TimeNs earliest_ns = imu_.next()->t_ns - time_offset_ns_ - kImuMarginNs;
  for (; FrameInRange() && frame_->t_ns < earliest_ns; frame_ = frames_.Next()) {
    last_frame_ns_ = frame_->t_ns;
    if (frames_without_imu_++ == 0) first_without_imu_ns_ = frame_->t_ns;
  }
  if (FrameInRange()) {
    const TimeNs first_imu_ns = frame_->t_ns + time_offset_ns_ - kImuMarginNs;
    while (imu_.next() && imu_.next()->t_ns < first_imu_ns) imu_.Take();
    if (imu_.next()) return;
  }
  for (; FrameInRange(); frame_ = frames_.Next()) last_frame_ns_ = frame_->t_ns;
  throw InputError(fmt::format(
      "{}: the clocks do not overlap: the IMU runs from {}, the frames from {} to {} s; stamp both "
      "by one clock, or set time_offset_s to what the IMU's clock is ahead by (about {} if they "
      "began together)",
      sequence.ImuData().string(), DescribeImuSpan(sequence), FormatSeconds(first_ns),
      FormatSeconds(last_frame_ns_),
      FormatSeconds(ImuReader(sequence.ImuData()).next()->t_ns - first_ns)));
}

std::optional<SequenceStep> SequenceReader::Next() {
  for (; FrameInRange(); frame_ = frames_.Next()) {
    if (last_imu_ns_) WatchForClockStep(frame_->t_ns - last_frame_ns_);
    const TimeNs t_imu_ns = frame_->t_ns + time_offset_ns_;
    ReadImuUntil(t_imu_ns);
    if (t_imu_ns > *last_imu_ns_ + kImuMarginNs) {
      if (frames_without_imu_++ == 0) first_without_imu_ns_ = frame_->t_ns;
      continue;
    }
    last_frame_ns_ = frame_->t_ns;
    return SequenceStep{std::exchange(samples_, {}), *std::exchange(frame_, frames_.Next())};
  }
  return std::nullopt;
}

std::vector<ImuSample> SequenceReader::TakeLastImu() {
  ReadImuUntil(last_frame_ns_ + time_offset_ns_ + kImuMarginNs);
  while (!end_ns_ && imu_.TrySkip()) {
    // So that the warning counts the faults of the whole file.
  }
  return std::exchange(samples_, {});
}

void SequenceReader::ReadImuUntil(TimeNs t_imu_ns) {
  while (imu_.next() && (!last_imu_ns_ || *last_imu_ns_ < t_imu_ns)) {
    ImuSample& sample = samples_.emplace_back(imu_.Take());
    WatchForClockStep(sample.t_ns - last_imu_ns_.value_or(sample.t_ns));
    if (step_ && sample.t_ns > step_->after_imu_ns) sample.t_ns += step_->imu_shift_ns;
    last_imu_ns_ = sample.t_ns;
  }
}

void SequenceReader::WatchForClockStep(TimeNs step_ns) {
  if (step_ns >= LoneClockStep::kLeastNs && find_step_)
    step_ = std::exchange(find_step_, nullptr)();
}

std::vector<TimedWarning> SequenceReader::TimedWarnings() const {
  std::vector<TimedWarning> warnings = frames_.Warnings(first_frame_ns_);
  if (const std::optional<std::string> warning = imu_.Warning())
    warnings.push_back(
        WarningAt(*warning, imu_.sound_until_ns(), first_frame_ns_ + time_offset_ns_));
  if (step_) warnings.push_back(step_->Warning(first_frame_ns_));
  if (frames_without_imu_ > 0) {
    warnings.push_back(WarningAt(
        fmt::format("frames outside the IMU's recording were skipped: {}", frames_without_imu_),
        first_without_imu_ns_, first_frame_ns_));
  }
  return warnings;
}

double SequenceReader::Progress() const {
  if (!FrameInRange() || fraction_at_start_ >= 1) return 1;
  const double of_file = (frames_.FractionRead() - fraction_at_start_) / (1 - fraction_at_start_);
  if (!end_ns_) return of_file;
  return std::max(of_file, ToSeconds(frame_->t_ns - start_ns_) / ToSeconds(*end_ns_ - start_ns_));
}

}  // namespace haltere
