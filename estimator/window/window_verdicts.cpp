#include "haltere/estimator/window/window_verdicts.h"

#include "haltere/factors/bundle/outlier_removal.h"

namespace haltere {

void LogFrameFit(const Bundle& window, const std::vector<LandmarkMatch>& matches,
                 const PoseFit& fit, double variance, ObservationLog& log) {
  for (std::size_t i = 0; i < matches.size(); ++i) {
    // What remains at the best depth, since a new landmark's is only a guess.
    const Vec2 residual_px = variance * fit.residuals[i].information * fit.residuals[i].value;
    log.AddTest(log.newest_stamp_ns(), matches[i].observation.view.camera,
                window.landmarks[matches[i].landmark].id, VerdictReason::kFrameFit,
                fit.chi_squares[i] < kOutlierSigmas * kOutlierSigmas, residual_px);
  }
}

void LogWindowSolve(const Bundle& window, ObservationLog& log) {
  const PlacedViews views(window);
  for (const Landmark& landmark : window.landmarks) {
    if (landmark.direct || !landmark.Constrains()) continue;
    for (const Observation& observation : landmark.observations) {
      const View& view = observation.view;
      log.AddTest(window.keyframes[view.frame].stamp_ns, view.camera, landmark.id,
                  VerdictReason::kWindowSolve, !IsOutlier(window, views, landmark, observation),
                  ReprojectionResidual(observation.measured, views.RayOf(landmark, view)));
    }
  }
}

}  // namespace haltere
