#pragma once

#include <map>
#include <vector>

#include "haltere/estimator/window/window_options.h"
#include "haltere/estimator/window/window_problem.h"

namespace haltere {

/// A feature of a new frame, and the landmark that follows its track.
struct LandmarkMatch {
  int landmark;
  int camera;
  Vec2 pixel;
  MeasuredBearing measured;
};

/// With the rolling shutter's effect taken out. Empty for a pixel that no ray reaches.
std::optional<MeasuredBearing> MeasurePixel(const CameraCalibration& camera,
                                            const FrameTiming& timing, const Vec2& pixel,
                                            double inverse_depth);

/// The median of the landmarks whose depth is known.
DepthGuess TypicalDepth(const WindowProblem& problem);

/// Ordered by landmark, then camera.
std::vector<LandmarkMatch> MatchLandmarks(const WindowProblem& problem, const TrackedFrame& tracks,
                                          const FrameTiming& timing);

/// Makes the matches observations by the newest keyframe.
void AddObservations(const std::vector<LandmarkMatch>& matches, VisualFactors factors,
                     WindowProblem& problem);

/// Anchors a landmark in the newest keyframe for each of its tracks that has none yet.
void AddLandmarks(const TrackedFrame& tracks, WindowProblem& problem);

/// Starts the depths from these points, and those of the other landmarks from their median.
void SeedDepths(const std::map<TrackId, Vec3>& points_world, WindowProblem& problem);

/// Splits each landmark of the oldest keyframe that is still tracked, so that its past can go into
/// the prior while a successor, anchored in the newest keyframe, carries on. The two share the
/// newest observations at half weight each, so nothing is counted twice.
void HandOverOldestLandmarks(WindowProblem& problem);

}  // namespace haltere
