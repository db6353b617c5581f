#include "haltere/estimator/window/solve_preparation.h"

#include "haltere/factors/preintegrator.h"
#include "haltere/factors/rolling_shutter.h"

namespace haltere {
namespace {

void RefreshKeyframes(WindowProblem& problem) {
  // The first-order bias correction is exact for the accelerometer, and good to the square of this
  // angle for the gyro.
  constexpr double kLargestCorrectionRad = 2e-3;
  for (int frame = 0; frame < problem.frames(); ++frame) {
    Keyframe& keyframe = problem.keyframes[frame];
    keyframe.timing = TimingOf(problem.values.states[frame], keyframe.reading,
                               keyframe.timing.time_offset_s, keyframe.timing.age_s);
    if (frame == 0) continue;
    const ImuBias& bias = problem.values.states[frame - 1].bias;
    const PreintegratedImu& imu = keyframe.imu.imu();
    if ((bias.gyro - imu.bias.gyro).norm() * imu.duration_s() > kLargestCorrectionRad) {
      keyframe.imu =
          ImuFactor(ImuExcitation(keyframe.excitation)
                        .Denoise(Preintegrate(keyframe.imu_readings, keyframe.imu_noise, bias)));
    }
  }
}

// How well the spread of the observers across the line of sight determines the inverse depth.
double ParallaxInformation(const Landmark& landmark, const std::vector<CameraPlacement>& cameras,
                           double pixel_sigma_px) {
  const CameraPlacement& anchor = cameras[landmark.anchor.index()];
  const Mat<2, 3> pixels_per_metre =
      landmark.observations.front().measured.pixels_per_radian.norm() / std::numbers::sqrt2 *
      TangentBasis(anchor.R_world_cam * landmark.point.bearing).transpose();
  Vec2 sum = Vec2::Zero();
  double squares = 0;
  for (const Observation& observation : landmark.observations) {
    const Vec2 shift =
        pixels_per_metre * (cameras[observation.view.index()].p_world_cam - anchor.p_world_cam);
    sum += shift;
    squares += shift.squaredNorm();
  }
  const double spread =
      squares - sum.squaredNorm() / static_cast<double>(landmark.observations.size());
  return std::max(0.0, spread) / (pixel_sigma_px * pixel_sigma_px);
}

// The same for a direct point, whose observers see it move only across its edge.
double EdgeInformation(const Landmark& landmark, const std::vector<CameraPlacement>& cameras,
                       double pixel_sigma_px) {
  const Vec3& p_world_anchor = cameras[landmark.anchor.index()].p_world_cam;
  double squares = 0;
  for (const Observation& observation : landmark.observations) {
    const CameraPlacement& observer = cameras[observation.view.index()];
    squares += (observation.measured.pixels_per_radian * observer.R_world_cam.transpose() *
                (observer.p_world_cam - p_world_anchor))
                   .squaredNorm();
  }
  // Evenly spaced observers spread about their mean by a quarter of that.
  return squares / (4 * pixel_sigma_px * pixel_sigma_px);
}

// But for the ray's length, a residual is linear in the inverse depth.
void Triangulate(const std::vector<CameraPlacement>& cameras, double pixel_sigma_px,
                 Landmark& landmark) {
  const CameraPlacement& anchor = cameras[landmark.anchor.index()];
  const Vec3 anchor_ray = anchor.R_world_cam * landmark.point.RayInAnchor();
  double information = std::pow(pixel_sigma_px / landmark.guess.sigma, 2);
  double weighted_sum = information * landmark.guess.inverse_depth;
  for (const Observation& observation : landmark.observations) {
    const CameraPlacement& observer = cameras[observation.view.index()];
    const Mat<2, 3> to_pixels =
        observation.measured.pixels_per_radian * observer.R_world_cam.transpose();
    const Vec2 slope = to_pixels * (anchor.p_world_cam - observer.p_world_cam);
    information += slope.squaredNorm();
    weighted_sum -= slope.dot(to_pixels * anchor_ray);
  }
  landmark.point.parameters.z() = std::max(0.0, weighted_sum / information);
}

void RefreshDepth(const std::vector<CameraPlacement>& cameras, double pixel_sigma_px,
                  Landmark& landmark) {
  // A guess biases the scale, so it goes once parallax knows this many times more.
  constexpr double kGuessOutweighed = 4;
  DepthGuess& guess = landmark.guess;
  for (int pass = 0; guess.active && pass < 2; ++pass) {
    Triangulate(cameras, pixel_sigma_px, landmark);
    // A few points are many times nearer than the typical one, and must not be pulled away.
    guess.sigma =
        std::max(guess.sigma, 2 * std::abs(landmark.point.inverse_depth() - guess.inverse_depth));
  }
  const double information =
      (landmark.direct ? EdgeInformation : ParallaxInformation)(landmark, cameras, pixel_sigma_px);
  landmark.guess.active = information * std::pow(landmark.guess.sigma, 2) < kGuessOutweighed;
  landmark.inverse_depth_sigma = 1 / std::sqrt(information + landmark.guess.information());
}

void RefreshObservations(const WindowProblem& problem, const std::vector<CameraPlacement>& cameras,
                         bool lenses_have_changed, Landmark& landmark) {
  for (Observation& observation : landmark.observations) {
    const CameraCalibration& camera = problem.sensor(observation.view.camera);
    const bool needs_ray = camera.readout_time_s != 0 || observation.photometric;
    if (!needs_ray && !lenses_have_changed) continue;
    RayJacobians jacobians;
    Vec2 pixel = observation.pixel;
    double length = 1;
    if (needs_ray) {
      length = RayInObserver(landmark.point, cameras[landmark.anchor.index()],
                             cameras[observation.view.index()],
                             observation.photometric ? &jacobians : nullptr)
                   .norm();
      pixel = CompensateRollingShutter(camera, problem.keyframes[observation.view.frame].timing,
                                       pixel, landmark.point.inverse_depth() / length);
    }
    const bool may_have_moved = lenses_have_changed || camera.readout_time_s != 0;
    if (const auto measured =
            may_have_moved
                ? MeasuredBearing::FromPixel(camera.model, pixel, observation.measured.direction)
                : std::nullopt) {
      observation.measured = {measured->direction,
                              observation.sharpness.cast<double>() * measured->pixels_per_radian};
      if (observation.view == landmark.anchor && !problem.settings.refine_bearings)
        landmark.point.bearing = observation.measured.direction;
    }
    if (!observation.photometric) continue;
    const Mat2 warp =
        observation.measured.pixels_per_radian * jacobians.d_point.leftCols<2>() / length;
    observation.patch_warp_and_shift << warp.cast<float>(),
        (observation.pixel - pixel).cast<float>();
  }
}

}  // namespace

void RemeasureObservations(WindowProblem& problem) {
  problem.rig.Set(problem.values.correction, problem.keyframes.back().timing.age_s);
  std::vector<CameraPlacement> cameras;
  problem.PlaceCameras(cameras);
  for (Landmark& landmark : problem.landmarks)
    RefreshObservations(problem, cameras, /*lenses_have_changed=*/true, landmark);
}

void PrepareSolve(WindowProblem& problem) {
  RefreshKeyframes(problem);
  std::vector<CameraPlacement> cameras;
  problem.PlaceCameras(cameras);
  for (Landmark& landmark : problem.landmarks) {
    RefreshDepth(cameras, problem.settings.pixel_sigma_px, landmark);
    RefreshObservations(problem, cameras, /*lenses_have_changed=*/false, landmark);
  }
}

}  // namespace haltere
