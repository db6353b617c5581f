#include "haltere/estimator/window/outlier_removal.h"

#include <algorithm>

namespace haltere {
namespace {

double SquaredErrorPx(const Landmark& landmark, const Observation& observation,
                      const std::vector<CameraPlacement>& cameras) {
  const Vec3 ray = RayInObserver(landmark.point, cameras[landmark.anchor.index()],
                                 cameras[observation.view.index()]);
  if (!(ray.dot(observation.measured.direction) > 0)) return HUGE_VAL;
  return ReprojectionResidual(observation.measured, ray).squaredNorm();
}

}  // namespace

std::optional<double> MeasurePixelSigma(const WindowProblem& problem) {
  constexpr std::size_t kFewestResiduals = 30;
  std::vector<CameraPlacement> cameras;
  problem.PlaceCameras(cameras);
  std::vector<double> squares;
  for (const Landmark& landmark : problem.landmarks) {
    if (landmark.observations.size() < 3) continue;
    // The landmark's own three unknowns absorb part of the noise.
    const double rows = 2 * static_cast<double>(landmark.observations.size());
    for (const Observation& observation : landmark.observations) {
      squares.push_back(SquaredErrorPx(landmark, observation, cameras) * rows / (rows - 3));
    }
  }
  if (squares.size() < kFewestResiduals) return std::nullopt;
  const auto median = squares.begin() + std::ssize(squares) / 2;
  std::nth_element(squares.begin(), median, squares.end());
  constexpr double kChiSquareMedian = 2 * std::numbers::ln2;
  return std::sqrt(*median / kChiSquareMedian);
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
      return SquaredErrorPx(landmark, observation, cameras) > limit;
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
