#include "haltere/initialization/vision/structure_from_motion.h"

#include <algorithm>

#include <fmt/format.h>

#include "haltere/geometry/pnp.h"
#include "haltere/geometry/relative_pose.h"
#include "haltere/geometry/triangulation.h"
#include "haltere/initialization/vision/bundle_adjustment.h"

namespace haltere {
namespace {

constexpr std::size_t kFewestSharedTracks = 12;
constexpr int kFewestSceneFrames = 4;
constexpr double kLeastSeedParallaxPx = 1.5;
constexpr double kAmpleSeedParallaxPx = 10;
constexpr double kLeastPointParallaxPx = 2;
constexpr double kSeedNoisePx = 0.7;

const Observation* FindObservationIn(const Landmark& track, int frame) {
  const auto found =
      std::ranges::lower_bound(track.observations, View{frame, 0}, {}, &Observation::view);
  return found != track.observations.end() && found->view == View{frame, 0} ? &*found : nullptr;
}

// The two frames from which a monocular scene grows.
struct SeedPair {
  int a = 0;
  int b = 0;
  Correspondences bearings;
  double parallax_px = 0;

  double Merit() const {
    return std::sqrt(static_cast<double>(bearings.size())) *
           std::min(parallax_px, kAmpleSeedParallaxPx);
  }
};

SeedPair ChooseSeedPair(const SfmScene& scene) {
  SeedPair best;
  for (int b = scene.frame_count() - 1; b > 0; b -= 5) {
    for (int a = b - 1; a >= 0; --a) {
      SeedPair seed{a, b};
      for (const Landmark& track : scene.tracks) {
        const Observation* in_a = FindObservationIn(track, a);
        const Observation* in_b = FindObservationIn(track, b);
        if (in_a == nullptr || in_b == nullptr) continue;
        seed.bearings.push_back({in_a->measured.direction, in_b->measured.direction});
      }
      if (seed.bearings.size() < kFewestSharedTracks) break;
      seed.parallax_px = MedianParallax(seed.bearings) * scene.pixels_per_radian;
      if (seed.Merit() >= best.Merit()) best = std::move(seed);
    }
  }
  return best;
}

// Adds frames to a scene one by one, by PnP on the points that the frames so far triangulate.
class SceneGrower {
 public:
  explicit SceneGrower(SfmScene scene)
      : scene_(std::move(scene)), is_placed_(scene_.frame_count(), false) {}

  void Place(int frame, const Pose& T_world_cam) {
    scene_.T_world_cam[frame] = T_world_cam;
    is_placed_[frame] = true;
  }

  // Empty unless the frames from `start` to the newest, and enough in all, can be placed.
  std::optional<SfmScene> GrowFrom(int start) {
    for (int frame = start + 1; frame < scene_.frame_count(); ++frame) {
      if (!is_placed_[frame] && !PlaceByPnp(frame, frame - 1)) return std::nullopt;
    }
    int first = start;
    while (first > 0 && PlaceByPnp(first - 1, first)) --first;
    if (scene_.frame_count() - first < kFewestSceneFrames) return std::nullopt;
    scene_.DropFirstFrames(first);
    is_placed_.assign(scene_.frame_count(), true);
    for (Landmark& track : scene_.tracks) {
      const std::optional<Vec3> measured = MeasuredPoint(track);
      const std::vector<Ray> rays = PlacedRays(track);
      const double inverse_depth =
          measured ? 1 / (*measured - rays.front().origin).norm() : Triangulate(rays).inverse_depth;
      track.Anchor({.inverse_depth = inverse_depth, .active = false});
    }
    if (!AdjustBundle(scene_)) return std::nullopt;
    return std::move(scene_);
  }

 private:
  std::vector<Ray> PlacedRays(const Landmark& track) const {
    std::vector<Ray> rays;
    rays.reserve(track.observations.size());
    for (const Observation& observation : track.observations) {
      if (!is_placed_[observation.view.frame]) continue;
      const Pose T_world_cam = scene_.PoseOf(observation.view);
      rays.push_back({T_world_cam.position, T_world_cam.rotation * observation.measured.direction});
    }
    return rays;
  }

  // The median by distance of those that the placed frames' depths give.
  std::optional<Vec3> MeasuredPoint(const Landmark& track) const {
    std::vector<Vec3> points;
    for (const Observation& observation : track.observations) {
      if (observation.inverse_z == 0 || !is_placed_[observation.view.frame]) continue;
      const Vec3& direction = observation.measured.direction;
      points.push_back(scene_.PoseOf(observation.view) *
                       Vec3(direction / (direction.z() * observation.inverse_z)));
    }
    if (points.empty()) return std::nullopt;
    std::ranges::sort(points, {}, [](const Vec3& point) { return point.squaredNorm(); });
    return points[points.size() / 2];
  }

  bool PlaceByPnp(int frame, int neighbour) {
    std::vector<SeenPoint> points;
    for (const Landmark& track : scene_.tracks) {
      const Observation* observation = FindObservationIn(track, frame);
      if (observation == nullptr) continue;
      if (const std::optional<Vec3> measured = MeasuredPoint(track)) {
        points.push_back({*measured, observation->measured});
        continue;
      }
      const std::vector<Ray> rays = PlacedRays(track);
      const RayDepth depth = Triangulate(rays);
      if (depth.parallax_rad * scene_.pixels_per_radian < kLeastPointParallaxPx) continue;
      points.push_back({rays.front().origin + rays.front().direction / depth.inverse_depth,
                        observation->measured});
    }
    const std::optional<Pose> T_world_cam = SolvePnp(points, scene_.T_world_cam[neighbour]);
    if (T_world_cam) Place(frame, *T_world_cam);
    return T_world_cam.has_value();
  }

  SfmScene scene_;
  std::vector<bool> is_placed_;
};

std::optional<SfmScene> GrowMetricScene(const SfmScene& gathered) {
  const int newest = gathered.frame_count() - 1;
  SceneGrower grower(gathered);
  grower.Place(newest, Pose{});
  return grower.GrowFrom(newest);
}

// Two views of a plane have two explanations, between which the other frames decide.
std::optional<SfmScene> GrowMonocularScene(const SfmScene& gathered, const SeedPair& seed,
                                           const std::vector<Quat>& hints) {
  std::optional<Quat> R_b_a;
  if (!hints.empty()) R_b_a = hints[seed.b].conjugate() * hints[seed.a];
  std::optional<SfmScene> best;
  for (const Pose& T_b_a :
       FindRelativePoses(seed.bearings, kSeedNoisePx / gathered.pixels_per_radian, R_b_a)) {
    SceneGrower grower(gathered);
    grower.Place(seed.a, T_b_a);
    grower.Place(seed.b, Pose{});
    std::optional<SfmScene> scene = grower.GrowFrom(seed.a);
    if (scene && (!best || scene->residual_sigma_px < best->residual_sigma_px)) {
      best = std::move(scene);
    }
  }
  return best;
}

}  // namespace

Outcome<SfmScene> SolveStructureFromMotion(const SfmScene& gathered,
                                           const std::vector<Quat>& R_world_cam_hints) {
  std::optional<SfmScene> scene;
  if (gathered.is_metric) {
    scene = GrowMetricScene(gathered);
  } else {
    const SeedPair seed = ChooseSeedPair(gathered);
    if (seed.bearings.empty()) {
      return Refusal{fmt::format("too few features: no two frames share {}", kFewestSharedTracks)};
    }
    if (seed.parallax_px < kLeastSeedParallaxPx) {
      return Refusal{fmt::format("too little parallax ({:.1f} px): move the camera sideways",
                                 seed.parallax_px)};
    }
    scene = GrowMonocularScene(gathered, seed, R_world_cam_hints);
  }
  if (!scene) return Refusal{"too few features with parallax connect the recent frames"};
  return std::move(*scene);
}

}  // namespace haltere
