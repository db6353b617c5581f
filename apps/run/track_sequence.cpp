#include "haltere/apps/run/track_sequence.h"

#include "haltere/apps/run/front_end.h"
#include "haltere/apps/run/run_log.h"
#include "haltere/datasets/tracks_writer.h"

namespace haltere {

double TrackSequence(const RunRequest& request, const RunObserver& observer) {
  const Settings& settings = request.settings;
  const Sequence sequence = Sequence::Open(request.sequence);
  const Calibration calibration = CalibrationOfRun(request);
  SequenceReader reader(sequence, calibration, {settings.start_s, settings.duration_s});
  FrontEnd front_end(sequence, settings.odometry.tracker, calibration);
  TracksWriter writer(request.out, sequence, calibration);
  RunLog log(request.sequence, calibration, observer);
  double total_s = 0;
  while (std::optional<SequenceStep> step = reader.Next()) {
    FrameWork work{.step = std::move(*step)};
    front_end.Decode(work);
    front_end.Track(work);
    total_s += work.times.Total();
    log.AddFrame(work);
    writer.Add(work.step.imu);
    if (work.tracks) writer.Add(*work.tracks);
  }
  writer.Add(reader.TakeLastImu());
  writer.Close();
  log.WarnOfSkippedInput(reader.frames_without_imu());
  return 1e3 * total_s / log.summary().frames;
}

}  // namespace haltere
