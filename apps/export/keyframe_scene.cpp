#include "haltere/apps/export/keyframe_scene.h"

#include <fmt/format.h>

#include "haltere/apps/export/undistorter.h"
#include "haltere/core/camera_list.h"
#include "haltere/core/errors.h"
#include "haltere/core/nearest_colour.h"
#include "haltere/core/quantile.h"
#include "haltere/datasets/images/image_file.h"
#include "haltere/datasets/text/output_file.h"

namespace haltere {
namespace {

// By 2.5% of the image's width, or by a quarter of the tracks.
bool ViewHasChanged(const std::vector<Feature>& before, const ReplayedFrame& frame) {
  std::vector<double> shifts_px;
  for (const Feature& feature : before) {
    if (const Feature* now = FindFeature(frame.features, feature.id))
      shifts_px.push_back((now->pixel - feature.pixel).norm());
  }
  return 4 * shifts_px.size() <= 3 * before.size() ||
         Median(shifts_px) > 0.025 * frame.image->width;
}

}  // namespace

std::optional<Reconstruction> ReconstructKeyframes(const StoredRun& run, bool undistorts,
                                                   const std::filesystem::path& folder,
                                                   const std::function<bool()>& should_stop) {
  Reconstruction scene;
  std::vector<Undistorter> undistorters;
  for (const CameraCalibration& camera : run.cameras())
    scene.models.push_back(undistorts ? undistorters.emplace_back(camera.model).pinhole()
                                      : camera.model);
  std::map<TrackId, Reconstruction::Point> points;
  std::vector<std::vector<Feature>> last_features(scene.models.size());
  CreateFolders(folder);
  run.Replay(run.BestTrajectory(), [&](const ReplayedFrame& frame) {
    if (!frame.image)
      throw InputError(
          run.sequence().string() +
          ": holds tracks, and an export needs images; name their sequence with --sequence");
    if (!frame.T_world_cam || frame.features.empty() ||
        !ViewHasChanged(last_features[frame.camera], frame))
      return !should_stop();
    last_features[frame.camera] = frame.features;
    const Undistorter* undistorter = undistorts ? &undistorters[frame.camera] : nullptr;
    const std::string prefix =
        frame.camera > 0 ? CameraName(run.cameras(), frame.camera) + "_" : "";
    const int view = static_cast<int>(scene.views.size());
    scene.views.push_back(
        {fmt::format("{}{}.png", prefix, frame.t_ns), *frame.T_world_cam, frame.camera});
    WritePng(folder / scene.views.back().name,
             undistorts ? undistorter->Resample(*frame.image) : *frame.image);
    for (const Feature& feature : frame.features) {
      const std::optional<Vec2> pixel =
          undistorts ? undistorter->Map(feature.pixel) : feature.pixel;
      if (!pixel) continue;
      points[feature.id].observations.push_back({view, *pixel});
      points[feature.id].rgb = NearestColour(frame.image, feature.pixel);
    }
    return !should_stop();
  });
  if (should_stop()) return std::nullopt;
  if (scene.views.empty())
    throw InputError(run.BestTrajectory().string() + ": has no pose for any frame of " +
                     run.sequence().string());
  for (auto& [id, point] : points) scene.points.push_back(std::move(point));
  scene.PlacePoints();
  return scene;
}

}  // namespace haltere
