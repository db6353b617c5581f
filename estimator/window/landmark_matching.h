#pragma once

#include <map>
#include <vector>

#include "haltere/estimator/window/window_options.h"
#include "haltere/factors/bundle/placed_views.h"

namespace haltere {

/// A feature of a new frame, and the landmark that follows its track.
struct LandmarkMatch {
  int landmark;
  Observation observation;  ///< AddObservations sets its frame.
};

/// Ordered by landmark, then camera.
std::vector<LandmarkMatch> MatchLandmarks(const Bundle& window, const TrackedFrame& tracks,
                                          const FrameTiming& timing);

/// Makes the matches observations by the newest keyframe.
void AddObservations(const std::vector<LandmarkMatch>& matches, VisualFactors factors,
                     Bundle& window);

/// Anchors a landmark in the newest keyframe for each of its tracks that has none yet.
void AddLandmarks(const TrackedFrame& tracks, Bundle& window);

/// Starts the depths from these points, and those of the other landmarks from their median.
void SeedDepths(const std::map<TrackId, Vec3>& points_world, Bundle& window);

/// Splits each landmark of the oldest keyframe that is still tracked, so that its past can go into
/// the prior while a successor, anchored in the newest keyframe, carries on. The two share the
/// newest observations at half weight each, so nothing is counted twice.
void HandOverOldestLandmarks(Bundle& window);

}  // namespace haltere
