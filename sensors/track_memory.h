#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/core/measurements.h"
#include "haltere/sensors/backend_snapshot.h"
#include "haltere/sensors/track_point.h"

namespace haltere {

/// A feature as a direction.
struct TrackObservation {
  TimeNs stamp_ns = 0;
  int camera = 0;
  MeasuredBearing measured;
};

/// What is known of one track.
struct WatchedTrack {
  std::vector<TrackObservation>
      observations;  ///< In the frames of the back end's path, oldest first.
  TrackPoint point;
  int clean_solves = 0;       ///< Since its observations begin.
  int failures_in_a_row = 0;  ///< Of frames.
  bool distrusted = false;
  bool failed_since_solve = false;

  /// It has fitted a fixed point over a third view, which two views cannot test.
  bool IsVerified() const { return clean_solves >= 3; }
};

/// Triangulates the tracks from a back end's recent path, whichever back end that is.
class TrackMemory {
 public:
  /// Keeps the observations of a frame that joins the path. A distrusted track begins anew, and is
  /// trusted again once it is verified; so is a new one with `distrust_new`.
  void Remember(const TrackedFrame& tracks, const Calibration& calibration,
                const FrameTiming& timing, bool distrust_new = false);

  /// Forgets the frames that have left the path, and fits the points to the rest. Returns the noise
  /// of the trusted tracks, if they are enough.
  std::optional<double> Refit(std::span<const PastView> path, const Calibration& calibration,
                              double pixel_sigma_px);

  /// Null for a track that began after the last solve.
  WatchedTrack* Find(TrackId id);

  /// Null for an unknown track.
  const TrackPoint* Point(TrackId id) const {
    const auto found = tracks_.find(id);
    return found == tracks_.end() ? nullptr : &found->second.point;
  }

  /// Null for an unknown or distrusted track.
  const TrackPoint* TrustedPoint(TrackId id) const {
    const auto found = tracks_.find(id);
    return found == tracks_.end() || found->second.distrusted ? nullptr : &found->second.point;
  }

  /// Empty for a pixel that no ray reaches. A feature that states more noise than the others have
  /// gets residuals that are smaller by as much.
  std::optional<MeasuredBearing> Measure(const Calibration& calibration, int camera,
                                         const FrameTiming& timing, const Feature& feature) const;

  double typical_inverse_depth() const { return typical_inverse_depth_; }

 private:
  std::map<TrackId, WatchedTrack> tracks_;
  std::map<TimeNs, FrameTiming> timings_;  ///< Of the frames with lags, by stamp.
  double pixel_sigma_px_ = 1;              ///< At the last fit.
  double typical_inverse_depth_ = 0.3;     ///< A room's, until points are known.
};

}  // namespace haltere
