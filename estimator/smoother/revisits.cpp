#include "haltere/estimator/smoother/revisits.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "haltere/factors/bundle/placed_views.h"
#include "haltere/feature_tracker/in_view.h"
#include "haltere/feature_tracker/optical_flow.h"
#include "haltere/feature_tracker/reference_patch.h"
#include "haltere/geometry/pnp.h"

namespace haltere {
namespace {

constexpr int kRevisitLevels = 4;
constexpr std::size_t kMostSourcesPerView = 8;
constexpr std::size_t kMostSearchesPerPair = 40;
constexpr std::size_t kFewestRevisits = 8;
constexpr double kMostRelativeDepthSigma = 0.05;
constexpr double kMostViewChangeRad = 35 * kRadiansPerDegree;
constexpr double kMostRevisitDistortion = 1.7;
constexpr double kMostRevisitResidualShare = 0.35;
constexpr double kMostRevisitErrorPx = 1.5;

// A landmark with a good depth, as a long-range keyframe saw it.
struct KnownFeature {
  Landmark* landmark;
  Vec3 p_world;
  Vec2 pixel;
  Mat<3, 2> metres_per_pixel;  // In the world, on a surface that faces the camera.
};

struct LongRangeView {
  View view;
  ImagePtr image;
  std::vector<KnownFeature> features;  // The best measured first.
};

// What one such keyframe's features should look like in another.
struct Forecast {
  const LongRangeView* source;
  std::vector<const KnownFeature*> features;
  std::vector<FlowQuery> queries;
};

std::vector<LongRangeView> GatherViews(Bundle& batch, const PlacedViews& cameras) {
  std::vector<LongRangeView> views;
  for (int frame = 0; frame < batch.frames(); ++frame) {
    for (int camera = 0; camera < batch.cameras(); ++camera)
      views.push_back({{frame, camera}, batch.keyframes[frame].images[camera]});
  }
  for (Landmark& landmark : batch.landmarks) {
    if (landmark.inverse_depth_sigma > kMostRelativeDepthSigma * landmark.point.inverse_depth() ||
        landmark.observations.size() < 3) {
      continue;
    }
    const Vec3 p_world = cameras.InWorld(landmark);
    for (const Observation& seen : landmark.observations) {
      LongRangeView& view = views[seen.view.frame * batch.cameras() + seen.view.camera];
      if (!view.image) continue;
      const CameraPlacement& camera = cameras[seen.view];
      view.features.push_back({&landmark, p_world, seen.pixel,
                               (p_world - camera.p_world_cam).norm() * camera.R_world_cam *
                                   AnchoredPoint(seen.measured, 0).radians_per_pixel});
    }
  }
  std::erase_if(views, [](const LongRangeView& view) { return !view.image; });
  for (LongRangeView& view : views) {
    std::ranges::stable_sort(view.features, std::greater(), [](const KnownFeature& feature) {
      return feature.landmark->observations.size();
    });
  }
  return views;
}

class RevisitMatcher {
 public:
  explicit RevisitMatcher(Bundle& batch)
      : batch_(batch), cameras_(batch), views_(GatherViews(batch, cameras_)) {
    for (const CameraCalibration& camera : batch.rig.current().cameras) {
      sources_.emplace_back(camera.model.width(), camera.model.height(), kRevisitLevels);
      targets_.emplace_back(camera.model.width(), camera.model.height(), kRevisitLevels);
    }
  }

  int MatchAll() {
    int count = 0;
    for (const LongRangeView& target : views_) {
      targets_[target.view.camera].Build(target.image);
      for (const LongRangeView* source : ChooseSources(target)) count += Match(*source, target);
    }
    return count;
  }

 private:
  std::optional<Warp> Expect(const KnownFeature& feature, const LongRangeView& source,
                             const LongRangeView& target) const {
    const CameraPlacement& observer = cameras_[target.view];
    const Vec3 ray = feature.p_world - observer.p_world_cam;
    const Vec3 source_ray = feature.p_world - cameras_[source.view].p_world_cam;
    if (ray.normalized().dot(source_ray.normalized()) < std::cos(kMostViewChangeRad)) {
      return std::nullopt;
    }
    const CameraCalibration& camera = batch_.sensor(target.view.camera);
    const Mat3 R_cam_world = observer.R_world_cam.transpose();
    Mat<2, 3> d_point;
    const std::optional<Vec2> pixel = camera.model.Project(R_cam_world * ray, &d_point);
    if (!pixel || !IsInView(camera, *pixel, ReferencePatch::kRadiusPx)) return std::nullopt;
    const Warp warp{*pixel, d_point * R_cam_world * feature.metres_per_pixel};
    if (warp.Distortion() > kMostRevisitDistortion) return std::nullopt;
    return warp;
  }

  Forecast MakeForecast(const LongRangeView& source, const LongRangeView& target) const {
    Forecast forecast{&source};
    for (const KnownFeature& feature : source.features) {
      const std::optional<Warp> warp = Expect(feature, source, target);
      if (!warp ||
          std::ranges::count(feature.landmark->observations, target.view, &Observation::view) > 0)
        continue;
      forecast.features.push_back(&feature);
      forecast.queries.push_back({feature.pixel, *warp});
      if (forecast.features.size() == kMostSearchesPerPair) break;
    }
    return forecast;
  }

  // Spread over all of the visits, rather than the most alike, which tend to be the neighbours.
  std::vector<const LongRangeView*> ChooseSources(const LongRangeView& target) const {
    std::vector<const LongRangeView*> overlapping;
    for (const LongRangeView& source : views_) {
      if (MakeForecast(source, target).features.size() >= 2 * kFewestRevisits) {
        overlapping.push_back(&source);
      }
    }
    const std::size_t count = std::min(overlapping.size(), kMostSourcesPerView);
    std::vector<const LongRangeView*> chosen(count);
    for (std::size_t i = 0; i < count; ++i) {
      chosen[i] = overlapping[(2 * i + 1) * overlapping.size() / (2 * count)];
    }
    return chosen;
  }

  std::optional<Observation> Refine(const Landmark& landmark, const FlowQuery& query,
                                    const Vec2& found, const Pyramid& source,
                                    const View& view) const {
    const std::optional<PatchFit> fit =
        ReferencePatch(source.level(0), query.from)
            .Align(targets_[view.camera].level(0), {found, query.guess.linear});
    if (!fit || fit->residual > kMostRevisitResidualShare * fit->contrast ||
        !IsInView(batch_.sensor(view.camera), fit->warp.pixel, ReferencePatch::kRadiusPx)) {
      return std::nullopt;
    }

    auto observation =
        Observe(batch_, view, batch_.keyframes[view.frame].timing, {.pixel = fit->warp.pixel},
                landmark.point.inverse_depth() / cameras_.RayOf(landmark, view).norm());
    if (observation) observation->has_convex_loss = true;
    return observation;
  }

  int Match(const LongRangeView& source, const LongRangeView& target) {
    const Forecast forecast = MakeForecast(source, target);
    Pyramid& pyramid = sources_[source.view.camera];
    pyramid.Build(source.image);
    const FlowResults flow =
        NativeFlow(pyramid, targets_[target.view.camera], forecast.queries, kRevisitLevels);
    std::vector<std::pair<const KnownFeature*, Observation>> matches;
    std::vector<SeenPoint> points;
    for (std::size_t i = 0; i < flow.size(); ++i) {
      const std::optional<Vec2>& found = flow[i];
      if (!found) continue;
      if (const auto observation = Refine(*forecast.features[i]->landmark, forecast.queries[i],
                                          *found, pyramid, target.view)) {
        matches.emplace_back(forecast.features[i], *observation);
        points.push_back({forecast.features[i]->p_world, observation->measured});
      }
    }
    // The drift between the two visits is unknown, but one pose must explain all true matches.
    const CameraPlacement& observer = cameras_[target.view];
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

  const Bundle& batch_;

  PlacedViews cameras_;
  std::vector<LongRangeView> views_;
  std::vector<Pyramid> sources_;  // By camera, as the next.
  std::vector<Pyramid> targets_;
};

}  // namespace

int MatchRevisits(Bundle& batch) { return RevisitMatcher(batch).MatchAll(); }

}  // namespace haltere
