#include "haltere/apps/export/recording_check.h"

#include <fmt/format.h>

#include "haltere/apps/run/front_end.h"
#include "haltere/core/errors.h"

namespace haltere {
namespace {

/// How one sensor's data compare with its marks.
class MarkTally {
 public:
  void Expect(TimeNs t_ns, const std::string& checksum) { expected_[t_ns] = checksum; }
  bool Expects(TimeNs t_ns) const { return expected_.contains(t_ns); }
  void Add(TimeNs t_ns, const std::string& checksum) {
    ++(expected_.at(t_ns) == checksum ? same_ : other_);
  }

  /// The calibrated time offset may move the first and the last mark out of what is read.
  bool Differs() const {
    constexpr std::size_t kMarksAtEnds = 2;
    return other_ > 0 || same_ == 0 || same_ + kMarksAtEnds < expected_.size();
  }
  bool SharesNothing() const { return same_ == 0; }

 private:
  std::map<TimeNs, std::string> expected_;
  std::size_t same_ = 0;
  std::size_t other_ = 0;
};

void TallyRecording(const Subject& subject, const TrackerOptions& options, MarkTally& frames,
                    MarkTally& imu) {
  FrontEnd front_end(subject, options, subject.calibration);
  SequenceReader reader = subject.Read();
  while (std::optional<SequenceStep> step = reader.Next()) {
    for (const ImuSample& sample : step->imu) {
      if (imu.Expects(sample.t_ns)) imu.Add(sample.t_ns, ImuChecksum(sample));
    }
    const TimeNs t_ns = step->frame.t_ns;
    if (!frames.Expects(t_ns)) continue;
    FrameWork work{.step = std::move(*step)};
    subject.sequence.HoldsTracks() ? front_end.Track(work) : front_end.Decode(work);
    if (const std::optional<std::string> checksum = FrameChecksum(work))
      frames.Add(t_ns, *checksum);
  }
}

}  // namespace

std::optional<std::string> CompareWithMarks(const RunRequest& request,
                                            const RecordingMarks& marks) {
  const Subject subject = SubjectOf(request);
  // A run on tracks may be shown with the images that they came from.
  const bool compares_frames = marks.are_of_images() != subject.sequence.HoldsTracks();
  MarkTally frames;
  MarkTally imu;
  for (const RecordingMarks::Mark& mark : marks.marks()) {
    if (compares_frames) frames.Expect(mark.frame_ns, mark.frame);
    imu.Expect(mark.imu_ns, mark.imu);
  }
  TallyRecording(subject, request.settings.odometry.tracker, frames, imu);
  const std::string name = request.sequence.string();
  if (compares_frames && frames.SharesNothing() && imu.SharesNothing()) {
    throw InputError(name +
                     ": is another recording than the run's, with other frames and IMU "
                     "readings; name the right one with --sequence");
  }
  if (!imu.Differs() && !(compares_frames && frames.Differs())) return std::nullopt;
  return fmt::format(
      "{}: its {} are not all those that the run had, so it may be another recording", name,
      imu.Differs() ? "IMU readings" : "frames");
}

}  // namespace haltere
