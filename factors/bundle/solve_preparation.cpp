#include "haltere/factors/bundle/solve_preparation.h"

#include <map>

#include "haltere/factors/bundle/placed_views.h"
#include "haltere/factors/preintegrator.h"
#include "haltere/rig/rolling_shutter.h"

namespace haltere {
namespace {

void RefreshKeyframes(Bundle& bundle) {
  // The first-order bias correction is exact for the accelerometer, and good to the square of this
  // angle for the gyro.
  constexpr double kLargestCorrectionRad = 2e-3;
  std::map<FactorPtr, FactorPtr> replacements;
  ImuBias bias;  // At the start of the interval.
  for (int frame = 0; frame < bundle.frames(); ++frame) {
    Keyframe& keyframe = bundle.keyframes[frame];
    const NavState state = bundle.state(frame);
    keyframe.timing =
        TimingOf(state, keyframe.reading, keyframe.timing.time_offset_s, keyframe.timing.age_s);
    auto& [readings, noise, excitation, factor] = keyframe.interval;
    if (factor && (bias.gyro - factor->imu().bias.gyro).norm() * factor->imu().duration_s() >
                      kLargestCorrectionRad) {
      FactorPtr& replacement = replacements[factor];
      replacement = factor = bundle.MakeImuFactor(
          frame, ImuExcitation(excitation).Denoise(Preintegrate(readings, noise, bias)));
    }
    bias = state.bias;
  }
  for (FactorPtr& factor : bundle.graph.factors) {
    if (const auto found = replacements.find(factor); found != replacements.end())
      factor = found->second;
  }
}

// How well the spread of the observers across the line of sight determines the inverse depth.
double ParallaxInformation(const Landmark& landmark, const PlacedViews& views,
                           double pixel_sigma_px) {
  const CameraPlacement& anchor = views[landmark.anchor];
  const Mat<2, 3> pixels_per_metre =
      landmark.observations.front().measured.pixels_per_radian.norm() / std::numbers::sqrt2 *
      TangentBasis(anchor.R_world_cam * landmark.point.bearing).transpose();
  Vec2 sum = Vec2::Zero();
  double squares = 0;
  for (const Observation& observation : landmark.observations) {
    const Vec2 shift =
        pixels_per_metre * (views[observation.view].p_world_cam - anchor.p_world_cam);
    sum += shift;
    squares += shift.squaredNorm();
  }
  const double spread =
      squares - sum.squaredNorm() / static_cast<double>(landmark.observations.size());
  return std::max(0.0, spread) / (pixel_sigma_px * pixel_sigma_px);
}

// The same for a direct point, whose observers see it move only across its edge.
double EdgeInformation(const Landmark& landmark, const PlacedViews& views, double pixel_sigma_px) {
  const Vec3& p_world_anchor = views[landmark.anchor].p_world_cam;
  double squares = 0;
  for (const Observation& observation : landmark.observations) {
    const CameraPlacement& observer = views[observation.view];
    squares += (observation.measured.pixels_per_radian * observer.R_world_cam.transpose() *
                (observer.p_world_cam - p_world_anchor))
                   .squaredNorm();
  }
  // Evenly spaced observers spread about their mean by a quarter of that.
  return squares / (4 * pixel_sigma_px * pixel_sigma_px);
}

// But for the ray's length, a residual is linear in the inverse depth.
void Triangulate(const PlacedViews& views, double pixel_sigma_px, Landmark& landmark) {
  const CameraPlacement& anchor = views[landmark.anchor];
  const Vec3 anchor_ray = anchor.R_world_cam * landmark.point.RayInAnchor();
  double information = std::pow(pixel_sigma_px / landmark.guess.sigma, 2);
  double weighted_sum = information * landmark.guess.inverse_depth;
  for (const Observation& observation : landmark.observations) {
    const CameraPlacement& observer = views[observation.view];
    const Mat<2, 3> to_pixels =
        observation.measured.pixels_per_radian * observer.R_world_cam.transpose();
    const Vec2 slope = to_pixels * (anchor.p_world_cam - observer.p_world_cam);
    information += slope.squaredNorm();
    weighted_sum -= slope.dot(to_pixels * anchor_ray);
  }
  landmark.point.parameters.z() = std::max(0.0, weighted_sum / information);
}

void RefreshDepth(const PlacedViews& views, double pixel_sigma_px, Landmark& landmark) {
  // A guess biases the scale, so it goes once parallax knows this many times more.
  constexpr double kGuessOutweighed = 4;
  DepthGuess& guess = landmark.guess;
  for (int pass = 0; guess.active && pass < 2; ++pass) {
    Triangulate(views, pixel_sigma_px, landmark);
    // A few points are many times nearer than the typical one, and must not be pulled away.
    guess.sigma =
        std::max(guess.sigma, 2 * std::abs(landmark.point.inverse_depth() - guess.inverse_depth));
  }
  const double information =
      (landmark.direct ? EdgeInformation : ParallaxInformation)(landmark, views, pixel_sigma_px);
  landmark.guess.active = information * std::pow(landmark.guess.sigma, 2) < kGuessOutweighed;
  landmark.inverse_depth_sigma = 1 / std::sqrt(information + landmark.guess.information());
}

// Ties the bearing to the anchor's pixel. Unlike a constant, it then follows a change of the lens.
void PinBearing(Landmark& landmark) {
  constexpr double kExactWeight = 1e4;
  for (Observation& observation : landmark.observations) {
    if (observation.view != landmark.anchor) continue;
    observation.weight = kExactWeight;
    observation.has_convex_loss = true;
  }
}

void RefreshObservations(const Bundle& bundle, const PlacedViews& views, bool lenses_have_changed,
                         Landmark& landmark) {
  for (Observation& observation : landmark.observations) {
    const CameraCalibration& camera = bundle.sensor(observation.view.camera);
    const bool needs_ray = camera.readout_time_s != 0 || observation.photometric;
    if (!needs_ray && !lenses_have_changed) continue;
    RayJacobians jacobians;
    Vec2 pixel = observation.pixel;
    double length = 1;
    if (needs_ray) {
      length =
          views.RayOf(landmark, observation.view, observation.photometric ? &jacobians : nullptr)
              .norm();
      pixel = CompensateRollingShutter(camera, bundle.keyframes[observation.view.frame].timing,
                                       pixel, landmark.point.inverse_depth() / length);
    }
    const bool may_have_moved = lenses_have_changed || camera.readout_time_s != 0;
    if (const auto measured =
            may_have_moved
                ? MeasuredBearing::FromPixel(camera.model, pixel, observation.measured.direction)
                : std::nullopt) {
      observation.measured = {measured->direction,
                              observation.sharpness.cast<double>() * measured->pixels_per_radian};
    }
    observation.shutter_shift_px = (observation.pixel - pixel).cast<float>();
    if (!observation.photometric) continue;
    observation.patch_warp =
        (observation.measured.pixels_per_radian * jacobians.d_point.leftCols<2>() / length)
            .cast<float>();
  }
}

}  // namespace

void RemeasureObservations(Bundle& bundle) {
  const RigLayout& layout = bundle.rig.layout();
  const Correction correction = bundle.correction();
  bool lenses_have_changed = false;
  for (int camera = 0; camera < bundle.cameras(); ++camera)
    lenses_have_changed |=
        layout.LensOf(correction, camera) != bundle.rig.lens(camera).correction();
  bundle.rig.Set(correction, bundle.keyframes.back().timing.age_s);
  if (!lenses_have_changed) return;
  const PlacedViews views(bundle);
  for (Landmark& landmark : bundle.landmarks)
    RefreshObservations(bundle, views, lenses_have_changed, landmark);
}

void PrepareSolve(Bundle& bundle) {
  RefreshKeyframes(bundle);
  const PlacedViews views(bundle);
  for (Landmark& landmark : bundle.landmarks) {
    if (!bundle.settings.refine_bearings) PinBearing(landmark);
    RefreshDepth(views, bundle.SigmaPx(landmark.anchor), landmark);
    RefreshObservations(bundle, views, /*lenses_have_changed=*/false, landmark);
  }
}

}  // namespace haltere
