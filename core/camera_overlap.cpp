#include "haltere/core/camera_overlap.h"

#include <algorithm>
#include <cmath>

namespace haltere {
namespace {

bool IsUnmasked(const CameraCalibration& camera, const Vec2& pixel) {
  return camera.model.Contains(pixel) &&
         (!camera.mask ||
          camera.mask->Row(static_cast<int>(std::lround(pixel.y())))[std::lround(pixel.x())] != 0);
}

}  // namespace

double SolidAngleAt(const CameraCalibration& camera, const Vec2& pixel, double side_px) {
  const std::optional<Vec3> bearing = camera.model.Unproject(pixel);
  Mat<2, 3> d_pixel;
  if (!IsUnmasked(camera, pixel) || !bearing || !camera.model.Project(*bearing, &d_pixel)) return 0;
  const double pixels_per_steradian = d_pixel.row(0).cross(d_pixel.row(1)).norm();
  return pixels_per_steradian > 0 ? side_px * side_px / pixels_per_steradian : 0;
}

bool SeesDirection(const CameraCalibration& camera, const Vec3& direction_imu) {
  const std::optional<Vec2> pixel =
      camera.model.Project(camera.T_imu_cam.rotation.conjugate() * direction_imu);
  return pixel && IsUnmasked(camera, *pixel);
}

double OverlapShare(const CameraCalibration& camera, const CameraCalibration& other) {
  constexpr int kSamplesPerSide = 16;
  const Vec2 step = Vec2(camera.model.width() - 1, camera.model.height() - 1) / kSamplesPerSide;
  double all = 0;
  double shared = 0;
  for (int row = 0; row < kSamplesPerSide; ++row) {
    for (int column = 0; column < kSamplesPerSide; ++column) {
      const Vec2 pixel = step.cwiseProduct(Vec2(column + 0.5, row + 0.5));
      const std::optional<Vec3> bearing = camera.model.Unproject(pixel);
      const double solid_angle = SolidAngleAt(camera, pixel, 1);
      all += solid_angle;
      if (bearing && SeesDirection(other, camera.T_imu_cam.rotation * *bearing))
        shared += solid_angle;
    }
  }
  return all > 0 ? shared / all : 0;
}

bool ViewsOverlap(const CameraCalibration& a, const CameraCalibration& b) {
  // A narrower strip holds too few features to test their matches against each other.
  constexpr double kLeastShare = 0.1;
  return OverlapShare(a, b) >= kLeastShare || OverlapShare(b, a) >= kLeastShare;
}

std::vector<std::vector<int>> OverlapGroups(const std::vector<CameraCalibration>& cameras) {
  std::vector<std::vector<int>> groups;
  std::vector<bool> is_grouped(cameras.size());
  for (int first = 0; first < std::ssize(cameras); ++first) {
    if (is_grouped[first]) continue;
    std::vector<int>& group = groups.emplace_back(1, first);
    for (std::size_t member = 0; member < group.size(); ++member) {
      for (int other = first + 1; other < std::ssize(cameras); ++other) {
        if (is_grouped[other] || !ViewsOverlap(cameras[group[member]], cameras[other])) continue;
        is_grouped[other] = true;
        group.push_back(other);
      }
    }
    std::ranges::sort(group);
  }
  return groups;
}

bool MeasuresDistance(const std::vector<CameraCalibration>& cameras) {
  return std::ranges::any_of(cameras, [](const auto& camera) { return camera.depth_sigma > 0; }) ||
         OverlapGroups(cameras).size() < cameras.size();
}

}  // namespace haltere
