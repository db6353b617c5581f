#pragma once

#include <map>

#include "haltere/estimator/filter/finished_point.h"
#include "haltere/estimator/filter/kalman_filter.h"
#include "haltere/estimator/filter/observed_frame.h"
#include "haltere/estimator/filter/visual_model.h"

namespace haltere {

/// Updates the filter with the landmarks in its state, and removes those that are lost or wrong.
class LandmarkUpdater {
 public:
  /// `frame` belongs to the newest clone. Landmarks whose track has ended go to `finished`.
  void Update(KalmanFilter& filter, ObservedFrame& frame, const VisualModel& model,
              std::vector<FinishedPoint>& finished);

  /// Empty unless the landmark's depth is known well enough for a map.
  std::optional<FinishedPoint> AsPoint(const KalmanFilter& filter, std::size_t index) const;

 private:
  struct History {
    std::array<std::uint8_t, 3> rgb = {};
    int rejections_in_a_row = 0;
  };

  void RemoveLost(KalmanFilter& filter, ObservedFrame& frame, std::vector<FinishedPoint>& finished);
  void RemoveWrong(KalmanFilter& filter, ObservedFrame& frame);

  std::map<TrackId, History> histories_;
};

ResidualBlock LandmarkResidual(const FilterState& state, const CloneCameras& cameras,
                               std::size_t index, const CloneObservation& observation,
                               const VisualModel& model);

/// Of its inverse depth.
double LandmarkDepthSigma(const KalmanFilter& filter, std::size_t index);

/// The median of the landmarks whose depth is known; empty if they are few.
std::optional<double> MedianInverseDepth(const KalmanFilter& filter);

}  // namespace haltere
