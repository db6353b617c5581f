#include "haltere/apps/run/track_sequence.h"

#include "haltere/apps/run/front_end.h"
#include "haltere/apps/run/run_log.h"
#include "haltere/core/track_lists.h"
#include "haltere/datasets/sequences/tracks_writer.h"

namespace haltere {

TrackingSummary TrackSequence(const RunRequest& request, const RunObserver& observer) {
  const Subject subject = SubjectOf(request);
  SequenceReader reader = subject.Read();
  FrontEnd front_end(subject, request.settings.odometry.tracker, subject.calibration);
  TracksWriter writer(request.out, subject.sequence, subject.calibration);
  RunLog log(request.sequence, subject.calibration, observer);
  double total_s = 0;
  bool scarce = false;
  while (std::optional<SequenceStep> step = reader.Next()) {
    FrameWork work{.step = std::move(*step)};
    front_end.Decode(work);
    front_end.Track(work);
    total_s += work.times.Total();
    log.AddFrame(work);
    writer.Add(work.step.imu);
    if (!work.tracks) continue;
    writer.Add(*work.tracks);
    scarce = scarce || std::ssize(DistinctFeatures(*work.tracks)) <
                           request.settings.odometry.tracker.ScarceFeatures();
  }
  writer.Add(reader.TakeLastImu());
  writer.Close();
  log.WarnOfSkippedInput(reader.TimedWarnings());
  return {1e3 * total_s / log.summary().frames, scarce};
}

}  // namespace haltere
