#pragma once

#include <optional>
#include <set>
#include <vector>

#include "haltere/core/point_cloud.h"
#include "haltere/estimator/filter/visual_model.h"
#include "haltere/estimator/map/colour_updater.h"
#include "haltere/estimator/map/map_options.h"
#include "haltere/estimator/map/own_map.h"
#include "haltere/estimator/map/shared_error.h"

namespace haltere {

/// Holds a given cloud or a map of the filter's own landmarks, and updates the filter against it.
class MapUpdater {
 public:
  /// How many submaps the filter's state must have.
  static std::size_t SubmapCount(const MapOptions& options, const PointCloud& cloud);

  /// `cloud` is empty for a map of the filter's own landmarks.
  MapUpdater(MapOptions options, const PointCloud& cloud, TimeNs start_ns);

  /// Corrects a rough pose by the map's colours. Comes before any Update.
  void LockOn(KalmanFilter& filter, const MapFrame& frame, const VisualModel& model);

  /// Comes before the filter drops the landmarks that are not among `features`.
  void AdoptLost(KalmanFilter& filter, const ObservedFrame& features, const VisualModel& model);

  /// The reprojection update, the photometric update, and when they are due, colouring and upkeep.
  void Update(KalmanFilter& filter, const MapFrame& frame, const ObservedFrame& features,
              const VisualModel& model);

  /// What an earlier run's map had drifted by at this place, which no update can see.
  Mat6 DriftOfMap(const Vec3& p_world) const;

  const VoxelMap& map() const { return cloud_; }
  std::vector<MapPoint> Export() const;

 private:
  ColourComparison Comparison(const KalmanFilter& filter, const MapFrame& frame) const;
  bool ColoursMatch(const FilterState& state, const MapFrame& frame) const;
  void RegainLock(KalmanFilter& filter, const MapFrame& frame);
  void UpdateByColour(KalmanFilter& filter, const MapFrame& frame);
  void ConstrainToCloud(KalmanFilter& filter, const MapFrame& frame,
                        const std::vector<VisiblePoint>& visible,
                        const std::vector<SeenLandmark>& seen, const VisualModel& model);
  void Colour(const KalmanFilter& filter, const MapFrame& frame,
              const std::vector<VisiblePoint>& visible);

  MapOptions options_;
  TimeNs start_ns_;
  TimeNs next_upkeep_ns_;
  TimeNs next_lock_ns_;
  std::size_t upkeeps_ = 0;
  VoxelMap cloud_;
  bool is_scan_ = false;
  /// Colours that this run gave would only hand its own poses back.
  bool compares_colours_ = false;
  std::optional<SharedError> shared_error_;  ///< Set if there is a cloud.
  std::optional<OwnMap> own_;
  std::vector<const ColouredPoint*> compared_;  ///< The points of the photometric update.
  std::set<TrackId> tried_;  ///< The living tracks that were sought in the cloud.
};

}  // namespace haltere
