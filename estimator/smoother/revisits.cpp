#include "haltere/estimator/smoother/revisits.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "haltere/estimator/smoother/batch_landmarks.h"
#include "haltere/feature_tracker/in_view.h"
#include "haltere/feature_tracker/optical_flow.h"
#include "haltere/feature_tracker/reference_patch.h"
#include "haltere/geometry/pnp.h"

namespace haltere {
namespace {

constexpr int kRevisitLevels = 4;
constexpr std::size_t kMostSourcesPerHub = 8;
constexpr std::size_t kMostSearchesPerPair = 40;
constexpr std::size_t kFewestRevisits = 8;
constexpr double kLeastRevisitParallaxPx = 10;
constexpr double kMostViewChangeRad = 35 * kRadiansPerDegree;
constexpr double kMostRevisitDistortion = 1.7;
constexpr double kMostRevisitResidualShare = 0.35;
constexpr double kMostRevisitErrorPx = 1.5;

// A landmark with a good depth, as a hub saw it.
struct HubFeature {
  BatchLandmark* landmark;
  Vec3 p_world;
  Vec2 pixel;
  Mat<3, 2> metres_per_pixel;  // In the world, on a surface that faces the hub.
};

struct Hub {
  int keyframe;
  ImagePtr image;
  std::vector<HubFeature> features;  // The best measured first.
};

// What one hub's features should look like in another.
struct Forecast {
  const Hub* source;
  std::vector<const HubFeature*> features;
  std::vector<FlowQuery> queries;
};

std::vector<Hub> GatherHubs(Batch& batch, const BatchCameras& cameras) {
  std::vector<Hub> hubs(batch.keyframes.size());
  for (int keyframe = 0; keyframe < std::ssize(hubs); ++keyframe) {
    hubs[keyframe] = {keyframe, batch.keyframes[keyframe].tracks.images[0]};
  }
  const auto parallax_px = [](const BatchLandmark& landmark) {
    return landmark.point.inverse_depth() * landmark.pixels_per_inverse_depth;
  };
  for (BatchLandmark& landmark : batch.landmarks) {
    if (parallax_px(landmark) < kLeastRevisitParallaxPx || landmark.observations.size() < 3) {
      continue;
    }
    const Vec3 p_world = PointInWorld(landmark.point, cameras.Of(landmark.observations.front()));
    for (const BatchObservation& seen : landmark.observations) {
      if (seen.camera != 0 || seen.is_revisit || !hubs[seen.keyframe].image) continue;
      const CameraPlacement& camera = cameras.Of(seen);
      hubs[seen.keyframe].features.push_back(
          {&landmark, p_world, seen.pixel,
           (p_world - camera.p_world_cam).norm() * camera.R_world_cam *
               AnchoredPoint(seen.measured, 0).radians_per_pixel});
    }
  }
  std::erase_if(hubs, [](const Hub& hub) { return !hub.image; });
  for (Hub& hub : hubs) {
    std::ranges::stable_sort(hub.features, std::greater(), [](const HubFeature& feature) {
      return feature.landmark->observations.size();
    });
  }
  return hubs;
}

class RevisitMatcher {
 public:
  explicit RevisitMatcher(Batch& batch)
      : batch_(batch),
        camera_(batch.calibration().cameras[0]),
        cameras_(batch),
        hubs_(GatherHubs(batch, cameras_)),
        source_(camera_.model.width(), camera_.model.height(), kRevisitLevels),
        target_(camera_.model.width(), camera_.model.height(), kRevisitLevels) {}

  int MatchAll() {
    int count = 0;
    for (const Hub& target : hubs_) {
      target_.Build(target.image);
      for (const Hub* source : ChooseSources(target)) count += Match(*source, target);
    }
    return count;
  }

 private:
  std::optional<Warp> Expect(const HubFeature& feature, const Hub& source,
                             const Hub& target) const {
    const CameraPlacement& observer = cameras_.At(target.keyframe, 0);
    const Vec3 ray = feature.p_world - observer.p_world_cam;
    const Vec3 source_ray = feature.p_world - cameras_.At(source.keyframe, 0).p_world_cam;
    if (ray.normalized().dot(source_ray.normalized()) < std::cos(kMostViewChangeRad)) {
      return std::nullopt;
    }
    const Mat3 R_cam_world = observer.R_world_cam.transpose();
    Mat<2, 3> d_point;
    const std::optional<Vec2> pixel = camera_.model.Project(R_cam_world * ray, &d_point);
    if (!pixel || !IsInView(camera_, *pixel, ReferencePatch::kRadiusPx)) return std::nullopt;
    const Warp warp{*pixel, d_point * R_cam_world * feature.metres_per_pixel};
    if (warp.Distortion() > kMostRevisitDistortion) return std::nullopt;
    return warp;
  }

  Forecast MakeForecast(const Hub& source, const Hub& target) const {
    Forecast forecast{&source};
    for (const HubFeature& feature : source.features) {
      const std::optional<Warp> warp = Expect(feature, source, target);
      if (!warp || feature.landmark->SeenIn(target.keyframe) != nullptr) continue;
      forecast.features.push_back(&feature);
      forecast.queries.push_back({feature.pixel, *warp});
      if (forecast.features.size() == kMostSearchesPerPair) break;
    }
    return forecast;
  }

  // Spread over all of the visits, rather than the most alike, which tend to be the neighbours.
  std::vector<const Hub*> ChooseSources(const Hub& target) const {
    std::vector<const Hub*> overlapping;
    for (const Hub& source : hubs_) {
      if (MakeForecast(source, target).features.size() >= 2 * kFewestRevisits) {
        overlapping.push_back(&source);
      }
    }
    const std::size_t count = std::min(overlapping.size(), kMostSourcesPerHub);
    std::vector<const Hub*> chosen(count);
    for (std::size_t i = 0; i < count; ++i) {
      chosen[i] = overlapping[(2 * i + 1) * overlapping.size() / (2 * count)];
    }
    return chosen;
  }

  std::optional<BatchObservation> Refine(const BatchLandmark& landmark, const FlowQuery& query,
                                         const Vec2& found, int keyframe) const {
    const std::optional<PatchFit> fit = ReferencePatch(source_.level(0), query.from)
                                            .Align(target_.level(0), {found, query.guess.linear});
    if (!fit || fit->residual > kMostRevisitResidualShare * fit->contrast ||
        !IsInView(camera_, fit->warp.pixel, ReferencePatch::kRadiusPx)) {
      return std::nullopt;
    }
    BatchObservation observation{
        .keyframe = keyframe, .pixel = fit->warp.pixel, .is_revisit = true};
    const auto measured = CorrectedBearing(batch_, cameras_, landmark, observation);
    if (!measured) return std::nullopt;
    observation.measured = *measured;
    return observation;
  }

  int Match(const Hub& source, const Hub& target) {
    const Forecast forecast = MakeForecast(source, target);
    source_.Build(source.image);
    const FlowResults flow = NativeFlow(source_, target_, forecast.queries, kRevisitLevels);
    std::vector<std::pair<const HubFeature*, BatchObservation>> matches;
    std::vector<SeenPoint> points;
    for (std::size_t i = 0; i < flow.size(); ++i) {
      const std::optional<Vec2>& found = flow[i];
      if (!found) continue;
      if (const auto observation = Refine(*forecast.features[i]->landmark, forecast.queries[i],
                                          *found, target.keyframe)) {
        matches.emplace_back(forecast.features[i], *observation);
        points.push_back({forecast.features[i]->p_world, observation->measured});
      }
    }
    // The drift between the two visits is unknown, but one pose must explain all true matches.
    const CameraPlacement& observer = cameras_.At(target.keyframe, 0);
    const auto T_world_cam = SolvePnp(points, {Quat(observer.R_world_cam), observer.p_world_cam});
    if (!T_world_cam) return 0;
    std::erase_if(matches, [T_cam_world = T_world_cam->Inverse()](const auto& match) {
      return ReprojectionResidual(match.second.measured, T_cam_world * match.first->p_world)
                 .norm() > kMostRevisitErrorPx;
    });
    if (matches.size() < std::max(kFewestRevisits, points.size() / 2)) return 0;
    for (const auto& [feature, seen] : matches) feature->landmark->observations.push_back(seen);
    return static_cast<int>(matches.size());
  }

  const Batch& batch_;
  const CameraCalibration& camera_;
  BatchCameras cameras_;
  std::vector<Hub> hubs_;
  Pyramid source_;
  Pyramid target_;
};

}  // namespace

int MatchRevisits(Batch& batch) { return RevisitMatcher(batch).MatchAll(); }

}  // namespace haltere
