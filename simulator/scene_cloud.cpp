#include "haltere/simulator/scene_cloud.h"

#include <algorithm>

#include "haltere/simulator/random.h"

namespace haltere {
namespace {

bool Encloses(const SceneBox& box, const Vec3& point) {
  return (point - box.low).minCoeff() > 0 && (box.high - point).minCoeff() > 0;
}

struct CloudSampler {
  // `outwards` is +1 for the box's high face along the axis, and -1 for its low one.
  void AddFace(const SceneBox& box, int axis, int outwards) {
    constexpr double kLiftM = 1e-6;
    constexpr double kScannerSpotM = 0.01;
    const int first = (axis + 1) % 3;
    const int second = (axis + 2) % 3;
    const Vec3 low = box.low.cwiseMax(scene.bounds().low);
    const Vec3 cells = (box.high.cwiseMin(scene.bounds().high) - low) / spacing_m;
    Vec3 point;
    point[axis] = outwards > 0 ? box.high[axis] : box.low[axis];
    for (int i = 0; i < cells[first]; ++i) {
      for (int j = 0; j < cells[second]; ++j) {
        point[first] = low[first] + spacing_m * (i + random.Uniform(0.25, 0.75));
        point[second] = low[second] + spacing_m * (j + random.Uniform(0.25, 0.75));
        const Vec3 lift = outwards * kLiftM * Vec3::Unit(axis);
        if (!Encloses(box, point - lift) || !InOpenAir(point + lift)) continue;
        const auto rgb =
            texture.At(box, axis, point, kScannerSpotM).round().cast<std::uint8_t>().eval();
        points.push_back({point.cast<float>(), {rgb[0], rgb[1], rgb[2]}});
      }
    }
  }

  bool InOpenAir(const Vec3& point) const {
    return Encloses(scene.bounds(), point) &&
           std::ranges::none_of(scene.static_boxes(),
                                [&](const SceneBox& box) { return Encloses(box, point); });
  }

  const Scene& scene;
  const SceneTexture& texture;
  double spacing_m;
  Random random;
  std::vector<MapPoint> points;
};

}  // namespace

std::vector<MapPoint> SampleScene(const Scene& scene, const SceneTexture& texture, double spacing_m,
                                  int seed, const ScanFaults& faults) {
  CloudSampler sampler{scene, texture, spacing_m, Random(seed, RandomStream::kCloud)};
  Random random(seed, RandomStream::kScanFaults);
  double boxes_to_move = 0;
  for (const SceneBox& box : scene.static_boxes()) {
    const std::size_t first = sampler.points.size();
    for (int axis = 0; axis < 3; ++axis) {
      for (const int outwards : {-1, 1}) sampler.AddFace(box, axis, outwards);
    }
    Vec3 shift = Vec3::Zero();
    if (Encloses(scene.bounds(), (box.low + box.high) / 2)) boxes_to_move += faults.moved_share;
    if (boxes_to_move > 0.5) {
      boxes_to_move -= 1;
      shift.head<2>() = Eigen::Rotation2Dd(random.Angle()) * Vec2::UnitX();
      shift *= random.Uniform(0.05, 0.5);
    }
    for (MapPoint& point : std::span(sampler.points).subspan(first))
      point.p_world += (shift + faults.noise_m * random.NormalVector<3>()).cast<float>();
  }
  return std::move(sampler.points);
}

double CountCloudPoints(const Scene& scene, double spacing_m) {
  const SceneBox& bounds = scene.bounds();
  double count = 0;
  for (const SceneBox& box : scene.static_boxes()) {
    const Vec3 cells =
        ((box.high.cwiseMin(bounds.high) - box.low.cwiseMax(bounds.low)) / spacing_m).cwiseMax(0);
    for (int axis = 0; axis < 3; ++axis) {
      // A face counts if it looks into the bounds.
      const int faces =
          static_cast<int>(box.low[axis] > bounds.low[axis] && box.low[axis] <= bounds.high[axis]) +
          static_cast<int>(box.high[axis] >= bounds.low[axis] &&
                           box.high[axis] < bounds.high[axis]);
      count += faces * cells[(axis + 1) % 3] * cells[(axis + 2) % 3];
    }
  }
  return count;
}

}  // namespace haltere
