#include "haltere/estimator/map/visibility.h"

#include <algorithm>

namespace haltere {
namespace {

// The nearest distance in each cell of a coarse grid over the image.
class DepthBuffer {
 public:
  explicit DepthBuffer(const CameraModel& model)
      : nearest_m_(Eigen::ArrayXXf::Constant(model.width() / kCellPx + 1,
                                             model.height() / kCellPx + 1, INFINITY)) {}

  void Cover(const Eigen::Vector2f& pixel, float radius_px, float distance_m) {
    const Eigen::Array2i last(nearest_m_.rows() - 1, nearest_m_.cols() - 1);
    const Eigen::Array2i low = Cell(pixel.array() - radius_px).max(0);
    const Eigen::Array2i high = Cell(pixel.array() + radius_px).min(last);
    for (int y = low.y(); y <= high.y(); ++y) {
      for (int x = low.x(); x <= high.x(); ++x) {
        nearest_m_(x, y) = std::min(nearest_m_(x, y), distance_m);
      }
    }
  }

  bool Hides(const VisiblePoint& point) const {
    // A slanted surface must not hide itself.
    constexpr float kRelativeSlack = 0.06F;
    constexpr float kSlackM = 0.05F;
    const Eigen::Array2i cell = Cell(point.pixel);
    return point.distance_m > (1 + kRelativeSlack) * nearest_m_(cell.x(), cell.y()) + kSlackM;
  }

 private:
  static constexpr int kCellPx = 4;
  static Eigen::Array2i Cell(const Eigen::Array2f& pixel) { return (pixel / kCellPx).cast<int>(); }

  Eigen::ArrayXXf nearest_m_;
};

bool MayBeInView(const VoxelMap::Voxel& voxel, const MapCamera& camera, double pixels_per_radian) {
  constexpr double kSideM = VoxelMap::kVoxelSideM;
  const Vec3 centre = voxel.centre.cast<double>();
  const double distance_m = (centre - camera.position()).norm();
  if (distance_m < 4 * kSideM) return true;
  const std::optional<Vec2> pixel = camera.Project(centre);
  return pixel && camera.model().Contains(*pixel, -2 * kSideM * pixels_per_radian / distance_m);
}

}  // namespace

std::vector<VisiblePoint> FindVisiblePoints(const VoxelMap& map, const MapCamera& camera,
                                            bool occlusion) {
  constexpr float kNearestM = 0.05F;
  constexpr float kCoverPerSpacing = 0.7F;
  const auto pixels_per_radian = static_cast<float>(camera.model().PixelsPerRadian());
  const Eigen::Vector3f origin = camera.position().cast<float>();
  DepthBuffer depth(camera.model());
  std::vector<VisiblePoint> visible;
  for (std::uint32_t v = 0; v < map.voxels().size(); ++v) {
    const VoxelMap::Voxel& voxel = map.voxels()[v];
    if (!MayBeInView(voxel, camera, pixels_per_radian)) continue;
    const float cover = kCoverPerSpacing * voxel.SpacingM() * pixels_per_radian;
    for (std::uint32_t i = 0; i < voxel.points.size(); ++i) {
      const Eigen::Vector3f& p_world = voxel.points[i].p_world;
      const std::optional<Vec2> pixel = camera.Project(p_world.cast<double>());
      const float distance_m = (p_world - origin).norm();
      if (!pixel || distance_m < kNearestM || !camera.model().Contains(*pixel)) continue;
      if (occlusion) depth.Cover(pixel->cast<float>(), cover / distance_m, distance_m);
      if (camera.Sees(*pixel)) visible.push_back({{v, i}, pixel->cast<float>(), distance_m});
    }
  }
  std::erase_if(visible, [&](const VisiblePoint& point) { return depth.Hides(point); });
  return visible;
}

void FollowCamera(const VoxelMap& map, const MapCamera& camera,
                  std::vector<VisiblePoint>& visible) {
  std::erase_if(visible, [&](VisiblePoint& point) {
    const std::optional<Vec2> pixel = camera.Project(map[point.handle].p_world.cast<double>());
    if (pixel) point.pixel = pixel->cast<float>();
    return !pixel || !camera.Sees(*pixel);
  });
}

}  // namespace haltere
