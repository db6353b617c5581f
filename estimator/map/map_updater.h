#pragma once

#include <optional>
#include <set>
#include <vector>

#include "haltere/core/point_cloud.h"
#include "haltere/estimator/filter/finished_point.h"
#include "haltere/estimator/filter/observed_frame.h"
#include "haltere/estimator/filter/visual_model.h"
#include "haltere/estimator/map/colour_updater.h"
#include "haltere/estimator/map/map_options.h"

namespace haltere {

/// Holds a point map and the few of its points that features follow, and updates the filter
/// against them.
class MapUpdater {
 public:
  /// `cloud` is empty for a map of the filter's own landmarks.
  MapUpdater(MapOptions options, const PointCloud& cloud, TimeNs start_ns);

  /// Corrects a rough pose by the map's colours. Comes before any Update.
  void LockOn(KalmanFilter& filter, const MapFrame& frame) const;

  /// The reprojection update, the photometric update, and when they are due, colouring and upkeep.
  /// Claims the features whose reprojection it uses.
  void Update(KalmanFilter& filter, const MapFrame& frame, ObservedFrame& features,
              const VisualModel& model);

  /// Adds a landmark to the map, unless its track already gave one.
  void Adopt(const FinishedPoint& landmark, const Vec3& p_world_cam);

  const VoxelMap& map() const { return map_; }

 private:
  struct TrackedPoint {
    TrackId id;
    PointHandle handle;
    Vec3 p_world;  ///< On the feature's ray, as far away as the map point.
    Mat3 covariance;
  };

  ColourComparison Comparison(const KalmanFilter& filter, const MapFrame& frame) const;
  void KeepPnpInliers(const FilterState& state, const ObservedFrame& features,
                      const VisualModel& model);
  void UpdateByReprojection(KalmanFilter& filter, ObservedFrame& features,
                            const VisualModel& model);
  void UpdateByColour(KalmanFilter& filter, const MapFrame& frame);
  void TrackNewPoints(const FilterState& state, const std::vector<VisiblePoint>& visible,
                      const CameraModel& camera, ObservedFrame& features);

  MapOptions options_;
  TimeNs start_ns_;
  TimeNs next_upkeep_ns_;
  VoxelMap map_;
  std::vector<TrackedPoint> tracked_;
  std::set<TrackId> adopted_;  ///< Only of tracks that lived at the last update.
};

}  // namespace haltere
