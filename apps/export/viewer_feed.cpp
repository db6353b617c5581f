#include "haltere/apps/export/viewer_feed.h"

#include <nlohmann/json.hpp>

#include "haltere/datasets/text/input_file.h"
#include "haltere/evaluation/evaluation.h"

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

}  // namespace

void FeedViewer(const StoredRun& run, const std::function<bool(std::string_view)>& send) {
  const nlohmann::json head = {{"camera", CameraMessage(run.camera())},
                               {"reference", ReferencePath(run)}};
  if (!send(head.dump() + '\n') || !PathExists(run.sequence())) return;
  run.Replay(run.BestTrajectory(), [&](const ReplayedFrame& frame) {
    std::string_view pixels;
    if (frame.image) {
      const std::vector<std::uint8_t>& bytes =
          frame.image->rgb.empty() ? frame.image->grey : frame.image->rgb;
      pixels = {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
    }
    nlohmann::json tracks = nlohmann::json::array();
    for (const Feature& feature : frame.features)
      tracks.push_back({feature.id, feature.pixel.x(), feature.pixel.y()});
    const nlohmann::json message = {
        {"t_ns", frame.t_ns}, {"tracks", tracks}, {"bytes", pixels.size()}};
    return send(message.dump() + '\n') && send(pixels);
  });
}

}  // namespace haltere
