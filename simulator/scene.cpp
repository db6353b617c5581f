#include "haltere/simulator/scene.h"

#include <algorithm>
#include <array>
#include <limits>

#include "haltere/simulator/random.h"
#include "haltere/simulator/simulated_rig.h"

namespace haltere {

std::optional<SurfaceHit> CastRay(std::span<const SceneBox> boxes, const Vec3& origin,
                                  const Vec3& direction) {
  const Vec3 inverse = direction.cwiseInverse();
  SurfaceHit nearest{std::numeric_limits<double>::infinity()};
  for (const SceneBox& box : boxes) {
    const Vec3 to_low = (box.low - origin).cwiseProduct(inverse);
    const Vec3 to_high = (box.high - origin).cwiseProduct(inverse);
    const Vec3 entries = to_low.cwiseMin(to_high);
    const double entry = entries.maxCoeff();
    if (entry > 0 && entry < nearest.distance && entry <= to_low.cwiseMax(to_high).minCoeff()) {
      nearest = {entry, &box};
      entries.maxCoeff(&nearest.axis);
    }
  }
  if (nearest.box == nullptr) return std::nullopt;
  return nearest;
}

Scene::Scene(const SimulatorOptions& options, const SimulatedTrajectory& trajectory)
    : crossing_(options.moving_object),
      crossing_half_(Vec3(0.25, 0.25, 0.6) * options.world_scale * options.moving_object_scale) {
  if (options.path) {
    BuildAroundPath(options);
  } else if (options.scene == SimulatedScene::kRoom) {
    BuildRoom(options.seed);
  } else if (options.scene == SimulatedScene::kCorridor) {
    BuildCorridor(options.seed);
  } else {
    Add({5, -40, -40}, {6, 40, 40});
    bounds_ = {0, {-5, -12, -6}, {5, 12, 10}};
  }
  const double scale = options.world_scale;
  for (SceneBox& box : boxes_) box = {box.id, scale * box.low, scale * box.high, box.plain_grey};
  bounds_ = {0, scale * bounds_.low, scale * bounds_.high};
  Pose T_world_imu = trajectory.At(crossing_.start_s + crossing_.duration_s / 2).T_world_imu;
  if (options.rig) T_world_imu.rotation *= MountingOf(options).conjugate();
  crossing_centre_ = T_world_imu * Vec3(0, 0, 1.5 * scale);
  crossing_path_ = T_world_imu.rotation * Vec3(0, 4 * scale, 0);
}

void Scene::Add(const Vec3& low, const Vec3& high, std::optional<float> plain_grey) {
  boxes_.push_back({static_cast<int>(boxes_.size()), low, high, plain_grey});
}

void Scene::AddShell() {
  for (int axis = 0; axis < 3; ++axis) {
    const Vec3 low = bounds_.low - Vec3::Ones();
    const Vec3 high = bounds_.high + Vec3::Ones();
    const Vec3 inwards = (high - low - Vec3::Ones()).cwiseProduct(Vec3::Unit(axis));
    Add(low, high - inwards);
    Add(low + inwards, high);
  }
}

void Scene::BuildCorridor(int seed) {
  constexpr double kHalfWidthM = 1.3;
  bounds_ = {0, {-30, -kHalfWidthM, 0.4}, {32, kHalfWidthM, 3.2}};
  AddShell();
  constexpr std::array kShellGreys = {150.0F, 150.0F, 175.0F, 165.0F, 105.0F, 205.0F};
  for (SceneBox& box : boxes_) box.plain_grey = kShellGreys.at(box.id);
  Random random(seed, RandomStream::kScene);
  for (const double side : {-1, 1}) {
    // From (x, z) to (x, z), standing out from this side's wall.
    const auto mount = [&](const Vec2& from, const Vec2& to, double depth_m,
                           std::optional<float> grey) {
      const double y = side * kHalfWidthM;
      Add({from.x(), y - depth_m, from.y()}, {to.x(), y + depth_m, to.y()}, grey);
    };
    // A notice board, since an estimator needs corners to start from.
    mount({1.5, 1.2}, {4.5, 2.6}, 0.01, std::nullopt);
    for (double x = -28 + random.Uniform(0, 10); x < 30;) {
      constexpr double kFrameM = 0.12;
      if (x < 0 || x > 5) {
        const auto grey = static_cast<float>(random.Uniform(95, 135));
        mount({x, 0.4}, {x + kFrameM, 3.2}, 0.03, grey);
        mount({x + 1, 0.4}, {x + 1 + kFrameM, 3.2}, 0.03, grey);
        mount({x + kFrameM, 2.5}, {x + 1, 2.5 + kFrameM}, 0.03, grey);
      }
      x += random.Uniform(12, 20);
    }
  }
}

void Scene::BuildRoom(int seed) {
  bounds_ = {0, {-6, -5, 0}, {6, 5, 4}};
  AddShell();
  Random random(seed, RandomStream::kScene);
  const auto stand_box = [&](const Vec2& centre, double height) {
    const Vec2 half{random.Uniform(0.25, 0.6), random.Uniform(0.25, 0.6)};
    Add({centre.x() - half.x(), centre.y() - half.y(), 0},
        {centre.x() + half.x(), centre.y() + half.y(), height});
  };
  constexpr int kTallBoxes = 12;
  for (int i = 0; i < kTallBoxes; ++i) {
    const double angle = 2 * std::numbers::pi * (i + random.Uniform(0, 0.6)) / kTallBoxes;
    const Vec2 ray(std::cos(angle), std::sin(angle));
    // On a rectangle between the flight and the walls.
    const Vec2 centre = ray.cwiseProduct(Vec2(5.0, 4.2)) / ray.cwiseAbs().maxCoeff();
    stand_box(centre, random.Uniform(0.8, 3.2));
  }
  constexpr int kLowBoxes = 4;
  for (int i = 0; i < kLowBoxes; ++i) {
    const Vec2 centre{random.Uniform(-3.5, 3.5), random.Uniform(-3, 3)};
    stand_box(centre, random.Uniform(0.2, 0.6));
  }
}

std::vector<SceneBox> Scene::BoxesAt(double t_s) const {
  std::vector<SceneBox> boxes = boxes_;
  if (crossing_.Contains(t_s)) {
    const double progress = (t_s - crossing_.start_s) / crossing_.duration_s - 0.5;
    const Vec3 centre = crossing_centre_ + progress * crossing_path_;
    boxes.push_back(
        {static_cast<int>(boxes.size()), centre - crossing_half_, centre + crossing_half_});
  }
  return boxes;
}

}  // namespace haltere
