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
  int keyframe;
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
  std::vector<LongRangeView> views(batch.keyframes.size());
  for (int keyframe = 0; keyframe < std::ssize(views); ++keyframe)
    views[keyframe] = {keyframe, batch.keyframes[keyframe].images[0]};
  for (Landmark& landmark : batch.landmarks) {
    if (landmark.inverse_depth_sigma > kMostRelativeDepthSigma * landmark.point.inverse_depth() ||
        landmark.observations.size() < 3) {
      continue;
    }
    const Vec3 p_world = cameras.InWorld(landmark);
    for (const Observation& seen : landmark.observations) {
      if (seen.view.camera != 0 || !views[seen.view.frame].image) continue;
      const CameraPlacement& camera = cameras[seen.view];
      views[seen.view.frame].features.push_back(
          {&landmark, p_world, seen.pixel,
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
      : batch_(batch),
        camera_(batch.sensor(0)),
        cameras_(batch),
        views_(GatherViews(batch, cameras_)),
        source_(camera_.model.width(), camera_.model.height(), kRevisitLevels),
        target_(camera_.model.width(), camera_.model.height(), kRevisitLevels) {}

  int MatchAll() {
    int count = 0;
    for (const LongRangeView& target : views_) {
      target_.Build(target.image);
      for (const LongRangeView* source : ChooseSources(target)) count += Match(*source, target);
    }
    return count;
  }

 private:
  std::optional<Warp> Expect(const KnownFeature& feature, const LongRangeView& source,
                             const LongRangeView& target) const {
    const CameraPlacement& observer = cameras_[{target.keyframe, 0}];
    const Vec3 ray = feature.p_world - observer.p_world_cam;
    const Vec3 source_ray = feature.p_world - cameras_[{source.keyframe, 0}].p_world_cam;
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

  Forecast MakeForecast(const LongRangeView& source, const LongRangeView& target) const {
    Forecast forecast{&source};
    for (const KnownFeature& feature : source.features) {
      const std::optional<Warp> warp = Expect(feature, source, target);
      if (!warp || std::ranges::count(feature.landmark->observations, View{target.keyframe, 0},
                                      &Observation::view) > 0)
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
                                    const Vec2& found, int keyframe) const {
    const std::optional<PatchFit> fit = ReferencePatch(source_.level(0), query.from)
                                            .Align(target_.level(0), {found, query.guess.linear});
    if (!fit || fit->residual > kMostRevisitResidualShare * fit->contrast ||
        !IsInView(camera_, fit->warp.pixel, ReferencePatch::kRadiusPx)) {
      return std::nullopt;
    }
    const View view{keyframe, 0};
    auto observation =
        Observe(batch_, view, batch_.keyframes[keyframe].timing, fit->warp.pixel,
                landmark.point.inverse_depth() / cameras_.RayOf(landmark, view).norm());
    if (observation) observation->has_convex_loss = true;
    return observation;
  }

  int Match(const LongRangeView& source, const LongRangeView& target) {
    const Forecast forecast = MakeForecast(source, target);
    source_.Build(source.image);
    const FlowResults flow = NativeFlow(source_, target_, forecast.queries, kRevisitLevels);
    std::vector<std::pair<const KnownFeature*, Observation>> matches;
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
    const CameraPlacement& observer = cameras_[{target.keyframe, 0}];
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
  const CameraCalibration& camera_;
  PlacedViews cameras_;
  std::vector<LongRangeView> views_;
  Pyramid source_;
  Pyramid target_;
};

}  // namespace

int MatchRevisits(Bundle& batch) { return RevisitMatcher(batch).MatchAll(); }

}  // namespace haltere
