#include "haltere/factors/bundle/solve_preparation.h"

#include <map>

#include "haltere/factors/bundle/landmark_depth.h"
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
    keyframe.timing = TimingOf(state, keyframe.reading, keyframe.timing.time_offset_s,
                               keyframe.timing.age_s, std::move(keyframe.timing.lags));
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
      pixel = CompensateRollingShutter(camera, bundle.timing(observation.view), pixel,
                                       landmark.point.inverse_depth() / length);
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
    RefreshDepth(bundle, views, landmark);
    RefreshObservations(bundle, views, /*lenses_have_changed=*/false, landmark);
  }
}

}  // namespace haltere
