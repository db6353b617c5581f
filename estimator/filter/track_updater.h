#pragma once

#include <map>

#include "haltere/estimator/filter/filter_options.h"
#include "haltere/estimator/filter/finished_point.h"
#include "haltere/estimator/filter/kalman_filter.h"
#include "haltere/estimator/filter/observed_frame.h"
#include "haltere/estimator/filter/track_fit.h"

namespace haltere {

/// Collects the tracks that are not in the state. Each observation is used once: in a multi-state
/// constraint, after which the track may become a landmark.
class TrackUpdater {
 public:
  explicit TrackUpdater(const FilterOptions& options) : options_(options) {}

  /// The share of the features that are neither claimed nor recorded yet.
  double NewShare(const ObservedFrame& frame) const;

  /// Records the unclaimed features of a clone that stays.
  void Add(const ObservedFrame& frame);

  /// Uses the tracks that have ended, those that can become landmarks, and those that began in one
  /// of the `leaving` oldest clones. A `guess` is the filter's state with better poses for the
  /// clones. The iteration starts there, but the guess does not count as a measurement.
  void Update(KalmanFilter& filter, const VisualModel& model, int leaving,
              std::vector<FinishedPoint>& finished, const FilterState* guess = nullptr);

 private:
  struct Track {
    std::vector<CloneObservation> unused;
    int clones = 0;  ///< In `unused`.

    std::array<std::uint8_t, 3> rgb = {};
    bool alive = false;
  };
  struct ChosenTrack {
    TrackId id;
    std::vector<CloneObservation> observations;
    bool becomes_landmark;
  };

  std::vector<TrackId> ChooseLandmarks(const FilterState& state, const VisualModel& model) const;
  /// Removes outliers from the observations. Empty if the rest still fails the gate.
  static std::optional<ResidualBlock> Screen(std::vector<CloneObservation>& observations,
                                             const KalmanFilter& filter,
                                             const CloneCameras& cameras, const VisualModel& model);
  static Linearization Relinearize(const std::vector<ChosenTrack>& chosen, const FilterState& state,
                                   const VisualModel& model);
  void Conclude(const std::vector<ChosenTrack>& chosen, KalmanFilter& filter,
                const VisualModel& model, std::vector<FinishedPoint>& finished) const;

  FilterOptions options_;
  std::map<TrackId, Track> tracks_;
};

}  // namespace haltere
