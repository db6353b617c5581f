#pragma once

#include <map>

#include "haltere/core/estimate.h"
#include "haltere/estimator/odometry_options.h"
#include "haltere/estimator/revisit_planner.h"
#include "haltere/places/loop_closer.h"
#include "haltere/sensors/sensor_layer.h"

namespace haltere {

/// Tells the loop closer what any back end estimates, and takes the estimates into the map's frame.
class PlaceKeeper {
 public:
  PlaceKeeper(const PlaceMap& given, const OdometryOptions& options, bool is_mono);

  void Follow(const TrackedFrame& tracks, const BackendSnapshot& snapshot,
              const SensorLayer& sensors, const Calibration& calibration, FrameEstimate& estimate);

  /// The next estimate comes from a new back end.
  void Restart() {
    restarted_ = last_covariance_.has_value();
    planner_.Forget();
  }

  /// An odometry's state of the past, where all loops up to now put it.
  NavState InFinalMap(const NavState& state) const;

  LongRangePoses& long_range() { return planner_.long_range(); }
  const LoopCloser& closer() const { return closer_; }
  bool has_seen_images() const { return has_seen_images_; }

 private:
  /// The covariance of the pose relative to a place, in the back end's frame.
  struct FromPlace {
    std::size_t place;
    Mat6 covariance;
  };

  std::optional<FromPlace> UncertaintyFromOrigin(const FrameEstimate& solved);
  void PutInMap(std::size_t correcting_place, FrameEstimate& estimate) const;
  Vec3 VariancesSinceLast(const BackendSnapshot& snapshot) const;
  Placement RevisionOf(const std::vector<PastView>& path) const;

  LoopCloser closer_;
  RevisitPlanner planner_;
  bool is_mono_;
  bool keeps_old_poses_;
  bool remember_;  ///< What InFinalMap needs.
  bool restarted_ = false;
  bool has_seen_images_ = false;
  TimeNs start_ns_ = 0;  ///< Of the running back end.
  NavState last_state_;
  std::optional<Mat6> last_covariance_;   ///< At the last solve.
  std::optional<FromPlace> from_origin_;  ///< Likewise.
  std::vector<PastView> last_path_;
  std::map<TimeNs, PlaceLink> links_;
};

}  // namespace haltere
