#pragma once

#include <vector>

#include "haltere/estimator/filter/clone_cameras.h"
#include "haltere/estimator/filter/visual_model.h"

namespace haltere {

/// The point that best explains a track's observations from the clones as they are.
struct TrackFit {
  int anchor_slot = 0;  ///< The point is anchored in its first camera, whichever saw it.
  AnchoredPoint point;
  Mat3 covariance;                        ///< Of the point's parameters, if the clones were exact.
  std::vector<double> squared_errors_px;  ///< Scaled to the usual noise.
  bool depth_is_guessed = false;  ///< Too little parallax: a prior holds it near the typical one.
  bool valid = false;             ///< Finite, and not behind a camera.

  double InverseDepthSigma() const { return std::sqrt(covariance(2, 2)); }
};

TrackFit FitTrack(const std::vector<CloneObservation>& observations, const CloneCameras& cameras,
                  const VisualModel& model);

/// The rows of the observations, less the point's three.
int FreedomOf(const std::vector<CloneObservation>& observations);

/// A track's residuals split in two independent parts.
struct SplitTrack {
  /// What the point cannot explain: the multi-state constraint. Its rank is FreedomOf.
  ResidualBlock constraint;
  /// How the fitted point's error follows from the state's.
  ResidualBlock point_dependence;
};

SplitTrack Split(const std::vector<CloneObservation>& observations, const TrackFit& fit,
                 const FilterState& state, const CloneCameras& cameras, const VisualModel& model);

}  // namespace haltere
