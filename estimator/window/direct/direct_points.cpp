#include "haltere/estimator/window/direct/direct_points.h"

#include <algorithm>

#include "haltere/core/camera_overlap.h"
#include "haltere/core/track_lists.h"
#include "haltere/estimator/window/direct/point_selection.h"
#include "haltere/rig/rolling_shutter.h"

namespace haltere {
namespace {

bool IsAlive(const Landmark& landmark, int frames) {
  constexpr int kMostMissedFrames = 1;
  return landmark.direct && landmark.rejections_in_a_row < 2 && !landmark.observations.empty() &&
         landmark.observations.back().view.frame >= frames - 2 - kMostMissedFrames;
}

std::optional<Observation> ObservationOf(const Bundle& window, const Landmark& landmark,
                                         const View& view, const PatchMinimum& fit) {
  const DirectImages::Level level = landmark.direct->level;
  const Vec2 pixel = DirectImages::ToCamera(level, fit.pixel);
  std::optional<Observation> observation =
      Observe(window, view, window.keyframes[view.frame].timing, {.pixel = pixel},
              landmark.point.inverse_depth());
  if (!observation) return std::nullopt;
  // What spoils a corner's track spoils a patch too, on top of the image's noise.
  Mat2 sharpness =
      fit.root_information * window.settings.pixel_sigma_px / DirectImages::Scale(level);
  for (auto row : sharpness.rowwise()) row /= std::hypot(1, row.norm());
  observation->sharpness = sharpness.cast<float>();
  observation->measured.pixels_per_radian.applyOnTheLeft(sharpness);
  return observation;
}

}  // namespace

DirectPoints::DirectPoints(const std::vector<CameraCalibration>& cameras)
    : group_of_camera_(cameras.size()) {
  for (const std::vector<int>& members : OverlapGroups(cameras)) {
    for (const int camera : members) group_of_camera_[camera] = static_cast<int>(groups_.size());
    groups_.push_back({ExposureModel(cameras[members.front()].model)});
  }
}

const DirectPoints::ExposedView& DirectPoints::ViewOf(const Bundle& window,
                                                      const View& view) const {
  return views_.at({window.keyframes[view.frame].stamp_ns, view.camera});
}

PatchPlacer DirectPoints::Placer(const Bundle& window, const Landmark& landmark,
                                 const View& view) const {
  return [&, view](double inverse_depth) -> std::optional<PlacedPatch> {
    const DirectPatch& patch = *landmark.direct;
    const CameraCalibration& sensor = window.sensor(view.camera);
    AnchoredPoint point = landmark.point;
    point.parameters.z() = inverse_depth;
    RayJacobians d_ray;
    const Vec3 ray = RayInObserver(point, cameras_[landmark.anchor], cameras_[view], &d_ray);
    Mat<2, 3> d_pixel;
    const std::optional<Vec2> projected = sensor.model.Project(ray, &d_pixel);
    if (!projected || !sensor.model.Contains(*projected)) return std::nullopt;
    const Vec2 pixel =
        2 * *projected - CompensateRollingShutter(sensor, window.timing(view), *projected,
                                                  inverse_depth / ray.norm());
    if (!PatchIsInView(sensor, pixel, patch.level)) return std::nullopt;
    const ExposedView& exposed = ViewOf(window, view);
    return PlacedPatch{
        {groups_[group_of_camera_[view.camera]].exposure.Gain(patch, pixel, exposed.log_exposure) *
             patch.greys,
         &exposed.images.At(patch.level), d_pixel * d_ray.d_point.leftCols<2>(),
         window.settings.photometric_sigma_grey / DirectImages::Smoothing(patch.level)},
        DirectImages::ToLevel(patch.level, pixel)};
  };
}

void DirectPoints::AddKeyframe(const TrackedFrame& tracks, bool add, Bundle& window) {
  views_.erase(views_.begin(), views_.lower_bound({window.keyframes.front().stamp_ns, 0}));
  if (!add && std::ranges::none_of(window.landmarks, [&](const Landmark& landmark) {
        return IsAlive(landmark, window.frames());
      })) {
    return;
  }
  cameras_ = PlacedViews(window);
  const TimeNs previous_ns = window.keyframes[std::max(0, window.frames() - 2)].stamp_ns;
  std::vector<bool> wants_anchors(groups_.size(), add);
  for (Group& group : groups_) {
    if (views_.empty()) group.last_log_exposure = 0;
  }
  for (int camera = 0; camera < window.cameras(); ++camera) {
    if (!tracks.images[camera] || WasHeldSince(tracks, camera, previous_ns)) continue;
    const View view{window.frames() - 1, camera};
    const int group = group_of_camera_[camera];
    double& log_exposure = groups_[group].last_log_exposure;
    ExposedView& exposed =
        views_
            .insert_or_assign({tracks.t_ns, camera},
                              ExposedView{DirectImages(*tracks.images[camera]), log_exposure})
            .first->second;
    Seek(view, exposed, window);
    log_exposure = exposed.log_exposure;
    if (wants_anchors[group]) Anchor(view, tracks.features[camera], exposed, window);
    wants_anchors[group] = false;
  }
}

void DirectPoints::Seek(const View& view, ExposedView& exposed, Bundle& window) {
  const int group = group_of_camera_[view.camera];
  ExposureModel& exposure = groups_[group].exposure;
  const auto is_sought = [&](const Landmark& landmark) {
    return IsAlive(landmark, window.frames()) && group_of_camera_[landmark.anchor.camera] == group;
  };
  std::vector<SeenBrightness> seen;
  for (const Landmark& landmark : window.landmarks) {
    if (!is_sought(landmark)) continue;
    if (const auto placed = Placer(window, landmark, view)(landmark.point.inverse_depth())) {
      seen.push_back(
          {landmark.direct.get(), DirectImages::ToCamera(landmark.direct->level, placed->pixel),
           SampleGreys(*placed->patch.image, placed->pixel, placed->patch.warp).col(0).mean()});
    }
  }
  exposed.log_exposure = exposure.LogExposure(seen).value_or(exposed.log_exposure);

  seen.clear();
  for (Landmark& landmark : window.landmarks) {
    if (!is_sought(landmark)) continue;
    const std::optional<PatchMinimum> fit =
        SearchEpipolarCurve(Placer(window, landmark, view), landmark.point.inverse_depth(),
                            landmark.inverse_depth_sigma);
    if (!fit) continue;
    if (const auto observation = ObservationOf(window, landmark, view, *fit)) {
      landmark.observations.push_back(*observation);
      seen.push_back({landmark.direct.get(), observation->pixel, fit->mean_grey});
    }
  }
  exposure.LearnVignetting(seen, exposed.log_exposure);
  exposed.log_exposure = exposure.LogExposure(seen).value_or(exposed.log_exposure);
}

void DirectPoints::Anchor(const View& view, const std::vector<Feature>& features,
                          const ExposedView& exposed, Bundle& window) {
  std::vector<Vec2> taken;
  taken.reserve(features.size());
  for (const Feature& feature : features) taken.push_back(feature.pixel);
  for (const Landmark& landmark : window.landmarks) {
    if (landmark.direct && !landmark.observations.empty() &&
        landmark.observations.back().view == view)
      taken.push_back(landmark.observations.back().pixel);
  }
  const DepthGuess guess = TypicalDepth(window);
  for (DirectPatch& patch : SelectPatches(exposed.images, window.sensor(view.camera), taken)) {
    const auto observation = Observe(window, view, window.keyframes.back().timing,
                                     {.pixel = patch.pixel}, guess.inverse_depth);
    if (!observation) continue;
    patch.log_exposure = exposed.log_exposure;
    window.landmarks.push_back({.observations = {*observation},
                                .direct = std::make_shared<const DirectPatch>(patch),
                                .follows_track = false});
    window.landmarks.back().Anchor(guess);
  }
}

void DirectPoints::Relinearize(Bundle& window) {
  if (views_.empty()) return;
  cameras_ = PlacedViews(window);
  for (Landmark& landmark : window.landmarks) {
    if (!landmark.direct) continue;
    std::erase_if(landmark.observations, [&](Observation& observation) {
      const Vec3 ray = cameras_.RayOf(landmark, observation.view);
      const double moved_px = (ray.normalized() - observation.measured.direction).norm() *
                              window.sensor(observation.view.camera).model.PixelsPerRadian();
      if (observation.view == landmark.anchor ||
          moved_px < kPatchReachPx * DirectImages::Scale(landmark.direct->level)) {
        return false;
      }
      const auto placed =
          Placer(window, landmark, observation.view)(landmark.point.inverse_depth());
      const auto fit = placed ? FitPatch(placed->patch, placed->pixel) : std::nullopt;
      const auto again =
          fit ? ObservationOf(window, landmark, observation.view, *fit) : std::nullopt;
      observation = again.value_or(observation);
      return !again;
    });
  }
  std::erase_if(window.landmarks,
                [](const Landmark& landmark) { return landmark.observations.empty(); });
}

int CountVerifiedDirectPoints(const Bundle& window) {
  // The first observer can always be explained by some depth.
  constexpr std::size_t kFewestObservations = 4;
  constexpr float kLeastSharpness = 0.05F;  // Of a corner's.
  return static_cast<int>(std::ranges::count_if(window.landmarks, [&](const Landmark& landmark) {
    return landmark.direct && landmark.direct->level == DirectImages::kFine &&
           landmark.observations.size() >= kFewestObservations &&
           landmark.observations.back().sharpness.norm() > kLeastSharpness &&
           landmark.observations.back().view.frame == window.frames() - 1;
  }));
}

}  // namespace haltere
