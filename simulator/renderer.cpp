#include "haltere/simulator/renderer.h"

#include <algorithm>
#include <cmath>

namespace haltere {
namespace {

constexpr int kTileSide = 16;

// Whether some direction between `low` and `high`, taken per axis, can lead from the origin into
// the box.
bool BeamMayHit(const SceneBox& box, const Vec3& origin, const Vec3& low, const Vec3& high) {
  constexpr double kSlackM = 0.02;  // The camera moves during a rolling shutter's readout.
  double nearest = 0;
  double farthest = 1e9;
  const auto require_at_least = [&](double slope, double bound) {
    if (slope > 0) {
      nearest = std::max(nearest, bound / slope);
    } else {
      farthest = std::min(farthest, bound / std::min(slope, -1e-12));
    }
  };
  for (int axis = 0; axis < 3; ++axis) {
    require_at_least(high[axis], box.low[axis] - origin[axis] - kSlackM);
    require_at_least(-low[axis], origin[axis] - box.high[axis] - kSlackM);
  }
  return nearest <= farthest;
}

}  // namespace

Renderer::Renderer(const SimulatedWorld& world, const SceneTexture& texture, int camera)
    : world_(world),
      texture_(texture),
      camera_(camera),
      width_(world.calibration.cameras[camera].model.width()),
      height_(world.calibration.cameras[camera].model.height()) {
  const CameraModel& model = world.calibration.cameras[camera].model;
  for (int y = 0; y < height_; ++y) {
    for (int x = 0; x < width_; ++x) {
      rays_.push_back({model.Unproject(Vec2(x, y)).value_or(Vec3::Zero()).cast<float>()});
    }
  }
  for (int y = 0; y < height_; ++y) {
    for (int x = 0; x < width_; ++x) {
      PixelRay& ray = rays_[static_cast<std::size_t>(y) * width_ + x];
      ray.width_rad = std::max((RayAt(x > 0 ? x - 1 : 1, y).bearing - ray.bearing).norm(),
                               (RayAt(x, y > 0 ? y - 1 : 1).bearing - ray.bearing).norm());
    }
  }
}

const Renderer::PixelRay& Renderer::RayAt(int x, int y) const {
  return rays_[static_cast<std::size_t>(std::min(y, height_ - 1)) * width_ +
               std::min(x, width_ - 1)];
}

std::vector<SceneBox> Renderer::BoxesInTile(const std::vector<SceneBox>& boxes,
                                            const std::vector<RowPose>& poses, int left,
                                            int top) const {
  Eigen::AlignedBox3d directions;
  for (const int y : {top, std::min(top + kTileSide, height_ - 1)}) {
    for (const int x : {left, left + kTileSide}) {
      directions.extend(poses[y].R_world_cam * RayAt(x, y).bearing.cast<double>());
    }
  }
  const Vec3 bulge = Vec3::Constant(0.1 * directions.diagonal().norm());
  std::vector<SceneBox> in_tile;
  std::ranges::copy_if(boxes, std::back_inserter(in_tile), [&](const SceneBox& box) {
    return BeamMayHit(box, poses[top].p_world_cam, directions.min() - bulge,
                      directions.max() + bulge);
  });
  return in_tile;
}

Renderer::Sample Renderer::Trace(std::span<const SceneBox> boxes, const RowPose& pose,
                                 const PixelRay& ray) const {
  const Vec3 direction = pose.R_world_cam * ray.bearing.cast<double>();
  const std::optional<SurfaceHit> hit = CastRay(boxes, pose.p_world_cam, direction);
  if (!hit) return {};
  // A slanted face stretches the pixel's footprint. Filtering by the longer side never aliases.
  const double slant = std::max(std::abs(direction[hit->axis]), 0.02);
  const Vec3 p_world = pose.p_world_cam + hit->distance * direction;
  return {texture_.At(*hit->box, hit->axis, p_world, hit->distance * ray.width_rad / slant),
          3 * hit->box->id + hit->axis};
}

SceneTexture::Colour Renderer::Supersample(std::span<const SceneBox> boxes, const RowPose& pose,
                                           int x, int y) const {
  const PixelRay& centre = RayAt(x, y);
  const Eigen::Vector3f right = RayAt(x + 1, y).bearing - centre.bearing;
  const Eigen::Vector3f down = RayAt(x, y + 1).bearing - centre.bearing;
  // A turned grid, so that an upright edge meets four different offsets.
  const Eigen::Vector3f first = (3 * right + down) / 8;
  const Eigen::Vector3f second = (3 * down - right) / 8;
  SceneTexture::Colour sum = SceneTexture::Colour::Zero();
  for (const float sign : {-1.0F, 1.0F}) {
    sum += Trace(boxes, pose, {centre.bearing + sign * first, centre.width_rad}).colour;
    sum += Trace(boxes, pose, {centre.bearing + sign * second, centre.width_rad}).colour;
  }
  return sum / 4;
}

std::vector<SceneTexture::Colour> Renderer::Render(double t_s) const {
  const double exposure_s = world_.options.images.motion_blur_s;
  if (exposure_s == 0) return RenderInstant(t_s);
  constexpr int kInstants = 5;
  std::vector<SceneTexture::Colour> light(rays_.size(), SceneTexture::Colour::Zero());
  for (int instant = 0; instant < kInstants; ++instant) {
    const auto part = RenderInstant(t_s + exposure_s * ((instant + 0.5) / kInstants - 0.5));
    for (std::size_t i = 0; i < light.size(); ++i) light[i] += part[i] / kInstants;
  }
  return light;
}

std::vector<Renderer::RowPose> Renderer::RowPosesAt(double t_s) const {
  std::vector<RowPose> poses;
  poses.reserve(height_);
  for (int y = 0; y < height_; ++y) {
    const Pose T_world_cam = world_.T_world_cam(camera_, t_s, y);
    poses.push_back({T_world_cam.rotation.toRotationMatrix(), T_world_cam.position});
  }
  return poses;
}

template <typename Visit>
void Renderer::VisitPixels(const std::vector<SceneBox>& boxes, const std::vector<RowPose>& poses,
                           const Visit& visit) const {
  for (int top = 0; top < height_; top += kTileSide) {
    for (int left = 0; left < width_; left += kTileSide) {
      const std::vector<SceneBox> in_tile = BoxesInTile(boxes, poses, left, top);
      for (int y = top; y < std::min(top + kTileSide, height_); ++y) {
        for (int x = left; x < std::min(left + kTileSide, width_); ++x)
          visit(y * width_ + x, in_tile, poses[y]);
      }
    }
  }
}

std::vector<float> Renderer::RenderDepth(double t_s) const {
  std::vector<float> depths_m(rays_.size());
  VisitPixels(world_.scene.BoxesAt(t_s), RowPosesAt(t_s),
              [&](int i, std::span<const SceneBox> boxes, const RowPose& pose) {
                const Vec3 bearing = rays_[i].bearing.cast<double>();
                if (const auto hit = CastRay(boxes, pose.p_world_cam, pose.R_world_cam * bearing))
                  depths_m[i] = static_cast<float>(std::max(0.0, hit->distance * bearing.z()));
              });
  return depths_m;
}

std::vector<SceneTexture::Colour> Renderer::RenderInstant(double t_s) const {
  const std::vector<SceneBox> boxes = world_.scene.BoxesAt(t_s);
  const std::vector<RowPose> poses = RowPosesAt(t_s);
  std::vector<SceneTexture::Colour> light(rays_.size());
  std::vector<int> faces(rays_.size());
  VisitPixels(boxes, poses, [&](int i, std::span<const SceneBox> in_tile, const RowPose& pose) {
    const Sample sample = Trace(in_tile, pose, rays_[i]);
    light[i] = sample.colour;
    faces[i] = sample.face;
  });
  for (int y = 1; y < height_ - 1; ++y) {
    for (int x = 1; x < width_ - 1; ++x) {
      const int i = y * width_ + x;
      if (faces[i - 1] != faces[i + 1] || faces[i - width_] != faces[i + width_]) {
        light[i] = Supersample(boxes, poses[y], x, y);
      }
    }
  }
  return light;
}

}  // namespace haltere
