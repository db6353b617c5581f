#include <nlohmann/json.hpp>

#include "haltere/apps/export/export_formats.h"
#include "haltere/datasets/results/ply_writer.h"

namespace haltere {
namespace {

// Its cameras look along -z, with y up.
nlohmann::ordered_json OpenGlMatrix(const Pose& T_world_cam) {
  const Mat3 axes = T_world_cam.rotation.toRotationMatrix();
  nlohmann::ordered_json rows;
  for (int i = 0; i < 3; ++i)
    rows.push_back({axes(i, 0), -axes(i, 1), -axes(i, 2), T_world_cam.position[i]});
  rows.push_back({0.0, 0.0, 0.0, 1.0});
  return rows;
}

nlohmann::ordered_json LensKeys(const CameraModel& model) {
  const bool is_fisheye = model.lens() == Lens::kEquidistant;
  nlohmann::ordered_json json = {{"camera_model", is_fisheye ? "OPENCV_FISHEYE" : "OPENCV"},
                                 {"w", model.width()},
                                 {"h", model.height()},
                                 {"fl_x", model.intrinsics()[0]},
                                 {"fl_y", model.intrinsics()[1]},
                                 {"cx", model.intrinsics()[2] + 0.5},
                                 {"cy", model.intrinsics()[3] + 0.5}};
  const auto names =
      is_fisheye ? std::vector{"k1", "k2", "k3", "k4"} : std::vector{"k1", "k2", "p1", "p2", "k3"};
  for (std::size_t i = 0; i < names.size(); ++i)
    json[names[i]] = i < model.coefficients().size() ? model.coefficients()[i] : 0.0;
  return json;
}

}  // namespace

bool NerfstudioHasLens(const CameraModel& model) { return FitsOpenCvModel(model, 5); }

void WriteNerfstudioScene(const Reconstruction& scene, const std::filesystem::path& folder) {
  // Keys at the top hold for all frames, so each of several cameras has its own in its frames.
  nlohmann::ordered_json json = LensKeys(scene.models.front());
  if (scene.models.size() > 1) json = {{"camera_model", json["camera_model"]}};
  json["ply_file_path"] = "points.ply";
  for (const Reconstruction::View& view : scene.views) {
    nlohmann::ordered_json frame = {{"file_path", "images/" + view.name},
                                    {"transform_matrix", OpenGlMatrix(view.T_world_cam)}};
    if (scene.models.size() > 1) frame.update(LensKeys(scene.models[view.camera]));
    json["frames"].push_back(frame);
  }
  WriteWholeFile(folder / "transforms.json", json.dump(2) + '\n');

  std::vector<MapPoint> points;
  points.reserve(scene.points.size());
  for (const Reconstruction::Point& point : scene.points)
    points.push_back({point.p_world.cast<float>(), point.rgb});
  PlyWriter cloud(folder / "points.ply");
  cloud.Add(points);
  cloud.Close();
}

}  // namespace haltere
