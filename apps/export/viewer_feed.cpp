#include "haltere/apps/export/viewer_feed.h"

#include <utility>

#include <nlohmann/json.hpp>

#include "haltere/core/camera_list.h"
#include "haltere/datasets/results/observation_table.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/evaluation/evaluation.h"
#include "haltere/evaluation/report/observation_history.h"

namespace haltere {
namespace {

nlohmann::json ListOf(const Vec3& vector) { return {vector.x(), vector.y(), vector.z()}; }

nlohmann::json CameraMessage(const CameraCalibration& camera) {
  const CameraModel& model = camera.model;
  const Quat& q = camera.T_imu_cam.rotation;
  return {{"size", {model.width(), model.height()}},
          {"focal_px", model.PixelsPerRadian()},
          {"centre", {model.intrinsics()[2], model.intrinsics()[3]}},
          {"position", ListOf(camera.T_imu_cam.position)},
          {"xyzw", {q.x(), q.y(), q.z(), q.w()}}};
}

nlohmann::json ReferencePath(const StoredRun& run) {
  nlohmann::json path = nlohmann::json::array();
  const auto file =
      PathExists(run.sequence()) ? Sequence::Open(run.sequence()).FindReference() : std::nullopt;
  const auto errors = file ? Evaluate(run.BestTrajectory(), *file, Alignment::kSe3) : std::nullopt;
  if (!errors) return path;
  const PoseStream next = OpenPair(run.BestTrajectory(), *file).reference.Open();
  const Pose T_estimate_reference = errors->fit.motion.Inverse();
  while (const std::optional<TrajectoryRow> row = next())
    path.push_back(ListOf(T_estimate_reference * row->T_world_imu.position));
  return path;
}

// With verdicts they are the run's own, which tracking again need not repeat.
nlohmann::json TracksMessage(const ReplayedFrame& frame, int number,
                             const std::vector<ObservationRecord>* records) {
  nlohmann::json tracks = nlohmann::json::array();
  if (records == nullptr) {
    for (const auto& [id, pixel] : frame.features)
      tracks.push_back({id, pixel.x(), pixel.y(), nullptr});
    return tracks;
  }
  for (const ObservationRecord& record : *records) {
    const auto& [id, pixel] = record.feature;
    if (record.camera == number) tracks.push_back({id, pixel.x(), pixel.y(), record.verdict});
  }
  return tracks;
}

}  // namespace

void FeedViewer(const StoredRun& run, const std::function<bool(std::string_view)>& send) {
  nlohmann::json cameras;
  for (int camera = 0; camera < std::ssize(run.cameras()); ++camera)
    cameras[CameraName(run.cameras(), camera)] = CameraMessage(run.cameras()[camera]);
  const nlohmann::json head = {{"cameras", cameras},
                               {"reference", ReferencePath(run)},
                               {"verdicts", kVerdictNames},
                               {"colours", kVerdictColours}};
  if (!send(head.dump() + '\n') || !PathExists(run.sequence())) return;
  std::optional<ObservationReader> observations;
  if (PathExists(run.folder() / kObservationsName))
    observations.emplace(run.folder() / kObservationsName);
  std::optional<TimeNs> records_ns;
  std::vector<ObservationRecord> records;
  run.Replay(run.BestTrajectory(), [&](const ReplayedFrame& frame) {
    if (observations && std::exchange(records_ns, frame.stamp_ns) != frame.stamp_ns)
      records = observations->At(frame.stamp_ns);
    std::string_view pixels;
    if (frame.image) {
      const std::vector<std::uint8_t>& bytes =
          frame.image->rgb.empty() ? frame.image->grey : frame.image->rgb;
      pixels = {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
    }
    const nlohmann::json message = {
        {"t_ns", frame.t_ns},
        {"camera", CameraName(run.cameras(), frame.camera)},
        {"tracks", TracksMessage(frame, NumberOf(run.cameras(), frame.camera),
                                 observations ? &records : nullptr)},
        {"bytes", pixels.size()}};
    return send(message.dump() + '\n') && send(pixels);
  });
}

}  // namespace haltere
