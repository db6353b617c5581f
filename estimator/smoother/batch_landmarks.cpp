#include "haltere/estimator/smoother/batch_landmarks.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "haltere/core/quantile.h"
#include "haltere/factors/pixel_sigma.h"
#include "haltere/factors/rolling_shutter.h"
#include "haltere/geometry/triangulation.h"

namespace haltere {
namespace {

constexpr int kLongestLandmarkKeyframes = 20;
constexpr double kBatchOutlierSigmas = 4;
constexpr double kLeastUsefulParallaxPx = 2;

bool IsUnmeasured(const BatchLandmark& landmark) { return landmark.observations.size() < 2; }

// The landmarks that one track has started.
struct TrackPieces {
  std::size_t first;
  std::size_t latest;
};

}  // namespace

void GatherLandmarks(Batch& batch) {
  std::vector<BatchLandmark>& landmarks = batch.landmarks;
  std::map<TrackId, TrackPieces> tracks;
  const auto landmark_for = [&](TrackId id, int keyframe) -> BatchLandmark& {
    const auto [entry, is_new] =
        tracks.try_emplace(id, TrackPieces{landmarks.size(), landmarks.size()});
    TrackPieces& pieces = entry->second;
    if (is_new) return landmarks.emplace_back();
    if (batch.keyframes[keyframe].is_hub) return landmarks[pieces.first];
    const int age = keyframe - landmarks[pieces.latest].observations.front().keyframe;
    if (age < kLongestLandmarkKeyframes) return landmarks[pieces.latest];
    pieces.latest = landmarks.size();
    return landmarks.emplace_back();
  };
  for (int keyframe = 0; keyframe < std::ssize(batch.keyframes); ++keyframe) {
    for (int camera = 0; camera < std::ssize(batch.calibration().cameras); ++camera) {
      const CameraModel& model = batch.calibration().cameras[camera].model;
      for (const Feature& feature : batch.keyframes[keyframe].tracks.features[camera]) {
        if (const auto measured = MeasuredBearing::FromPixel(model, feature.pixel)) {
          landmark_for(feature.id, keyframe)
              .observations.push_back({keyframe, camera, feature.pixel, *measured});
        }
      }
    }
  }
  std::erase_if(landmarks, IsUnmeasured);
}

void TriangulateLandmarks(Batch& batch) {
  const BatchCameras cameras(batch);
  const double pixels_per_radian = batch.calibration().cameras[0].model.PixelsPerRadian();
  std::vector<double> measured_inverse_depths;
  std::vector<BatchLandmark*> unmeasured;
  std::vector<Ray> rays;
  for (BatchLandmark& landmark : batch.landmarks) {
    rays.clear();
    for (const BatchObservation& observation : landmark.observations) {
      const CameraPlacement& camera = cameras.Of(observation);
      rays.push_back({camera.p_world_cam, camera.R_world_cam * observation.measured.direction});
    }
    const RayDepth depth = Triangulate(rays);
    landmark.point = AnchoredPoint(landmark.observations.front().measured, depth.inverse_depth);
    landmark.pixels_per_inverse_depth =
        depth.inverse_depth == 0 ? 0 : pixels_per_radian * depth.parallax_rad / depth.inverse_depth;
    if (depth.parallax_rad * pixels_per_radian > kLeastUsefulParallaxPx) {
      measured_inverse_depths.push_back(depth.inverse_depth);
    } else {
      unmeasured.push_back(&landmark);
    }
  }
  // Without a baseline a landmark is guessed to lie among the others. With one, it is far away.
  constexpr double kNearestTypicalDepthM = 1;
  const double typical =
      measured_inverse_depths.empty()
          ? 1 / kNearestTypicalDepthM
          : std::min(Median(std::move(measured_inverse_depths)), 1 / kNearestTypicalDepthM);
  for (BatchLandmark* landmark : unmeasured) {
    const bool has_baseline = typical * landmark->pixels_per_inverse_depth > kLeastUsefulParallaxPx;
    double& inverse_depth = landmark->point.parameters.z();
    inverse_depth = has_baseline ? std::max(0.0, inverse_depth) : typical;
  }
}

std::optional<MeasuredBearing> CorrectedBearing(const Batch& batch, const BatchCameras& cameras,
                                                const BatchLandmark& landmark,
                                                const BatchObservation& observation) {
  const CameraCalibration& camera = batch.calibration().cameras[observation.camera];
  Vec2 pixel = observation.pixel;
  if (camera.readout_time_s != 0) {
    const Vec3 ray = RayInObserver(landmark.point, cameras.Of(landmark.observations.front()),
                                   cameras.Of(observation));
    pixel = CompensateRollingShutter(camera, cameras.TimingOf(observation), pixel,
                                     landmark.point.inverse_depth() / ray.norm());
  }
  return MeasuredBearing::FromPixel(camera.model, pixel, observation.measured.direction);
}

void CorrectBearings(Batch& batch) {
  const BatchCameras cameras(batch);
  for (BatchLandmark& landmark : batch.landmarks) {
    for (BatchObservation& observation : landmark.observations) {
      observation.measured =
          CorrectedBearing(batch, cameras, landmark, observation).value_or(observation.measured);
    }
  }
}

double MeasureSigmaPx(const Batch& batch) {
  const BatchCameras cameras(batch);
  std::vector<double> squared_errors;
  for (const BatchLandmark& landmark : batch.landmarks) {
    // The point absorbs three of its observations' degrees of freedom.
    const double freedom = 1 - 1.5 / static_cast<double>(landmark.observations.size());
    for (const BatchObservation& observation : landmark.observations) {
      const double squared_error = cameras.SquaredErrorPx(landmark, observation);
      if (std::isfinite(squared_error)) squared_errors.push_back(squared_error / freedom);
    }
  }
  return PixelSigmaFromSquares(std::move(squared_errors));
}

void RemoveBatchOutliers(Batch& batch) {
  const BatchCameras cameras(batch);
  const double limit_px = kBatchOutlierSigmas * batch.pixel_sigma_px;
  for (BatchLandmark& landmark : batch.landmarks) {
    const BatchLandmark before = landmark;
    std::erase_if(landmark.observations, [&](const BatchObservation& observation) {
      return cameras.SquaredErrorPx(before, observation) > limit_px * limit_px;
    });
    // Only something that moves can seem to lie beyond infinity.
    if (landmark.point.inverse_depth() * landmark.pixels_per_inverse_depth < -limit_px) {
      landmark.observations.clear();
    }
    if (IsUnmeasured(landmark)) continue;
    const BatchObservation& anchor = landmark.observations.front();
    const Vec3 ray =
        RayInObserver(before.point, cameras.Of(before.observations.front()), cameras.Of(anchor));
    landmark.point = AnchoredPoint(anchor.measured, before.point.inverse_depth() / ray.norm());
    landmark.point.parameters.head<2>() = ReprojectionResidual(anchor.measured, ray);
  }
  std::erase_if(batch.landmarks, IsUnmeasured);
}

}  // namespace haltere
