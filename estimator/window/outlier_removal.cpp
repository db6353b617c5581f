#include "haltere/estimator/window/outlier_removal.h"

#include <algorithm>

#include "haltere/core/quantile.h"
#include "haltere/factors/pixel_sigma.h"

namespace haltere {
namespace {

Vec2 ErrorPx(const Landmark& landmark, const Observation& observation,
             const std::vector<CameraPlacement>& cameras) {
  constexpr double kBehindPx = 1e6;
  const Vec3 ray = RayInObserver(landmark.point, cameras[landmark.anchor.index()],
                                 cameras[observation.view.index()]);
  if (!(ray.dot(observation.measured.direction) > 0)) return Vec2::Constant(kBehindPx);
  return ReprojectionResidual(observation.measured, ray);
}

std::optional<double> MedianOfMany(std::vector<double>& values) {
  constexpr std::size_t kFewestValues = 30;
  if (values.size() < kFewestValues) return std::nullopt;
  return Median(std::move(values));
}

}  // namespace

std::optional<double> MeasurePixelSigma(const WindowProblem& problem) {
  // On shorter tracks, fitting the landmark hides the correlation.
  constexpr int kLongTrackFrames = 6;
  std::vector<CameraPlacement> cameras;
  problem.PlaceCameras(cameras);
  std::vector<double> squares;
  std::vector<double> long_squares;
  std::vector<double> long_changes;
  for (const Landmark& landmark : problem.landmarks) {
    if (landmark.observations.size() < 3) continue;
    // The landmark's own three unknowns absorb part of the noise.
    const double rows = 2 * static_cast<double>(landmark.observations.size());
    const bool is_long =
        landmark.observations.back().view.frame - landmark.anchor.frame + 1 >= kLongTrackFrames;
    std::optional<Vec2> previous;
    for (const Observation& observation : landmark.observations) {
      const Vec2 error = ErrorPx(landmark, observation, cameras);
      squares.push_back(error.squaredNorm() * rows / (rows - 3));
      if (!is_long || observation.view.camera != landmark.anchor.camera) continue;
      long_squares.push_back(squares.back());
      if (previous) long_changes.push_back((error - *previous).squaredNorm());
      previous = error;
    }
  }
  const std::optional<double> square = MedianOfMany(squares);
  if (!square) return std::nullopt;
  // Errors with correlation c from keyframe to keyframe average out as white ones with
  // (1 + c) / (1 - c) times their variance would.
  double inflation = 1;
  if (const std::optional<double> change = MedianOfMany(long_changes); change && *change > 0) {
    inflation = std::clamp(4 * MedianOfMany(long_squares).value_or(0) / *change - 1, 1.0, 9.0);
  }
  return std::sqrt(inflation * *square / kMedianOfChiSquare2);
}

void RemoveOutliers(WindowProblem& problem) {
  std::vector<CameraPlacement> cameras;
  problem.PlaceCameras(cameras);
  const double limit = std::pow(kOutlierSigmas * problem.settings.pixel_sigma_px, 2);
  const auto in_newest = [&](const Landmark& landmark) {
    return !landmark.observations.empty() &&
           landmark.observations.back().view.frame == problem.frames() - 1;
  };
  for (Landmark& landmark : problem.landmarks) {
    const bool was_seen = in_newest(landmark);
    std::erase_if(landmark.observations, [&](const Observation& observation) {
      return ErrorPx(landmark, observation, cameras).squaredNorm() > limit;
    });
    if (!was_seen) continue;
    landmark.rejections_in_a_row = in_newest(landmark) ? 0 : landmark.rejections_in_a_row + 1;
    if (landmark.rejections_in_a_row >= 2) landmark.follows_track = false;
  }
  std::erase_if(problem.landmarks, [&](const Landmark& landmark) {
    return (!landmark.Constrains() && !in_newest(landmark)) ||
           landmark.point.inverse_depth() < -kOutlierSigmas * landmark.inverse_depth_sigma;
  });
}

}  // namespace haltere
