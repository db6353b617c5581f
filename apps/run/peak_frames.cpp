#include "haltere/apps/run/peak_frames.h"

#include <algorithm>
#include <deque>

#include <fmt/format.h>

#include "haltere/core/camera_list.h"
#include "haltere/datasets/results/observation_table.h"
#include "haltere/datasets/sequences/frame_decoder.h"

namespace haltere {
namespace {

/// By seconds since the first frame, on the camera's clock.
using Moments = std::multimap<double, std::string>;

// The fit spreads an error over the whole run, so where it arose is where it changes fastest.
void AddErrorMoments(const Series& errors, double offset_s, Moments& moments) {
  constexpr double kSpanS = 0.5;
  const std::size_t ate = errors.ColumnOf("ate_m");
  const std::size_t position = errors.ColumnOf("position_");
  const std::vector<Series::Row>& rows = errors.rows.items();
  Peaks largest(1);
  Peaks growth(2);
  std::size_t before = 0;
  for (std::size_t now = 0; now < rows.size(); ++now) {
    largest.Offer(rows[now][0], rows[now][ate]);
    while (before + 1 < now && rows[now][0] - rows[before + 1][0] >= kSpanS) ++before;
    const Vec3 change = Vec3::Map(&rows[now][position]) - Vec3::Map(&rows[before][position]);
    growth.Offer((rows[now][0] + rows[before][0]) / 2,
                 change.norm() / std::max(kSpanS, rows[now][0] - rows[before][0]));
  }
  for (const auto& [t_s, value] : largest.highest())
    moments.emplace(t_s - offset_s, fmt::format("Largest error, {:.3f} m", value));
  for (const auto& [t_s, value] : growth.highest())
    moments.emplace(t_s - offset_s, fmt::format("Error changes by {:.3f} m/s", value));
}

Moments MomentsOf(const Subject& subject, const RunSummary& summary, const RunHistory& history,
                  const ReportScene& scene) {
  constexpr std::size_t kMostLosses = 3;
  const double offset_s = subject.calibration.time_offset_s;
  Moments moments;
  for (std::size_t i = 0; i < std::min(summary.resets.size(), kMostLosses); ++i)
    moments.emplace(ToSeconds(summary.resets[i].t_ns - history.origin_ns()) - offset_s, "Lost");
  for (const auto& [t_s, share] : history.observations()->rejection_peaks().highest())
    moments.emplace(t_s, fmt::format("{:.0f}% rejected", 100 * share));
  if (!scene.trajectories.empty()) AddErrorMoments(scene.trajectories[0].errors, offset_s, moments);
  return moments;
}

// What one camera has taken last.
struct RecentViews {
  void Add(const RecordedFrame& frame, int number, const std::vector<ObservationRecord>& of_all) {
    records.clear();
    std::ranges::copy_if(of_all, std::back_inserter(records),
                         [&](const ObservationRecord& it) { return it.camera == number; });
    newest_first.emplace_front(records.size());
    std::ranges::transform(records, newest_first.front().begin(), &ObservationRecord::feature);
    if (newest_first.size() > kTrailFrames) newest_first.pop_back();
    last = frame;
  }

  std::optional<RecordedFrame> last;
  std::vector<ObservationRecord> records;
  std::deque<std::vector<Feature>> newest_first;
};

void AddViews(const std::string& why, TimeNs origin_ns, const FrameDecoder& decoder,
              const std::vector<RecentViews>& recent, std::vector<PeakFrame>& frames) {
  for (int camera = 0; camera < std::ssize(recent); ++camera) {
    const auto& [last, records, newest_first] = recent[camera];
    if (!last) continue;
    RecordedFrame alone{last->t_ns};
    alone.image_paths[camera] = last->image_paths[camera];
    std::vector<std::string> warned_of_already;
    const ImagePtr image = decoder.Decode(alone, warned_of_already).images[camera];
    PeakFrame& frame = frames.emplace_back(
        PeakFrame{why, camera, TakeSnapshot(ToSeconds(last->t_ns - origin_ns), image, newest_first),
                  records});
    frame.records.resize(frame.snapshot.trails.size());
  }
}

}  // namespace

std::vector<PeakFrame> ReadPeakFrames(const Subject& subject, const RunSummary& summary,
                                      const RunHistory& history, const ReportScene& scene,
                                      const std::filesystem::path& observations_file) {
  const Moments moments = MomentsOf(subject, summary, history, scene);
  const FrameDecoder decoder(subject.calibration, subject.image_levels);
  ObservationReader observations(observations_file);
  SequenceReader reader = subject.Read();
  std::vector<PeakFrame> frames;
  std::vector<RecentViews> recent(summary.cameras);
  std::optional<SequenceStep> next;
  auto moment = moments.begin();
  // No frame is read that the run did not take, since it may be the faulty one that ended it.
  for (int index = 0; index < summary.frames && moment != moments.end(); ++index) {
    const RecordedFrame frame = (index == 0 ? reader.Next() : next).value().frame;
    next = index + 1 < summary.frames ? reader.Next() : std::nullopt;
    const std::vector<ObservationRecord> records = observations.At(frame.t_ns);
    for (int camera = 0; camera < summary.cameras; ++camera) {
      if (frame.cameras[camera])
        recent[camera].Add(frame, NumberOf(subject.calibration.cameras, camera), records);
    }
    const double t_s = ToSeconds(frame.t_ns - history.origin_ns());
    const double until_s = next ? t_s + ToSeconds(next->frame.t_ns - frame.t_ns) / 2 : HUGE_VAL;
    std::string why;
    for (; moment != moments.end() && moment->first < until_s; ++moment)
      why += (why.empty() ? "" : "; ") + moment->second;
    if (!why.empty()) AddViews(why, history.origin_ns(), decoder, recent, frames);
  }
  return frames;
}

}  // namespace haltere
