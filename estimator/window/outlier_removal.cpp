#include "haltere/estimator/window/outlier_removal.h"

#include <algorithm>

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

}  // namespace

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
