#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/apps/export/export_formats.h"
#include "haltere/datasets/text/output_file.h"

namespace haltere {
namespace {

std::string ColmapCamera(std::size_t id, const CameraModel& model) {
  std::vector<double> coefficients = model.coefficients();
  const char* name = model.lens() == Lens::kEquidistant ? "OPENCV_FISHEYE" : "OPENCV";
  if (coefficients.empty()) name = "PINHOLE";
  if (coefficients.size() > 4) coefficients.resize(4);
  const Vec<4> intrinsics = model.intrinsics() + Vec<4>(0, 0, 0.5, 0.5);
  coefficients.insert(coefficients.begin(), intrinsics.begin(), intrinsics.end());
  return fmt::format("{} {} {} {} {}\n", id, name, model.width(), model.height(),
                     fmt::join(coefficients, " "));
}

}  // namespace

bool FitsOpenCvModel(const CameraModel& model, std::size_t most_coefficients) {
  std::vector<double> coefficients = model.coefficients();
  while (!coefficients.empty() && coefficients.back() == 0) coefficients.pop_back();
  return coefficients.size() <= most_coefficients &&
         (model.lens() == Lens::kPinhole || model.lens() == Lens::kRadialTangential ||
          model.lens() == Lens::kEquidistant);
}

// COLMAP has FULL_OPENCV for more, but nerfstudio and most splatting programs refuse that.
bool ColmapHasLens(const CameraModel& model) { return FitsOpenCvModel(model, 4); }

void WriteColmapModel(const Reconstruction& scene, const std::filesystem::path& folder) {
  std::vector<std::vector<std::string>> observations(scene.views.size());
  std::string points;
  for (std::size_t id = 1; id <= scene.points.size(); ++id) {
    const Reconstruction::Point& point = scene.points[id - 1];
    points += fmt::format("{} {:.6f} {} {:.4f}", id, fmt::join(point.p_world, " "),
                          fmt::join(point.rgb, " "), point.error_px);
    for (const auto& [view, pixel] : point.observations) {
      points += fmt::format(" {} {}", view + 1, observations[view].size());
      observations[view].push_back(
          fmt::format("{:.4f} {:.4f} {}", pixel.x() + 0.5, pixel.y() + 0.5, id));
    }
    points += '\n';
  }
  std::string images;
  for (std::size_t i = 0; i < scene.views.size(); ++i) {
    const auto [q, t] = scene.views[i].T_world_cam.Inverse();
    images += fmt::format("{} {} {} {} {} {} {} {}\n{}\n", i + 1, q.w(), q.x(), q.y(), q.z(),
                          fmt::join(t, " "), scene.views[i].camera + 1, scene.views[i].name,
                          fmt::join(observations[i], " "));
  }
  std::string cameras;
  for (std::size_t i = 0; i < scene.models.size(); ++i)
    cameras += ColmapCamera(i + 1, scene.models[i]);
  WriteWholeFile(folder / "sparse/0/cameras.txt", cameras);
  WriteWholeFile(folder / "sparse/0/images.txt", images);
  WriteWholeFile(folder / "sparse/0/points3D.txt", points);
}

}  // namespace haltere
