#pragma once

#include <functional>
#include <vector>

#include "haltere/feature_tracker/camera_tracker.h"
#include "haltere/feature_tracker/feature_budget.h"

namespace haltere {

/// Cameras that overlapping views join. It passes tracks between them, and has each start new ones
/// where no camera that leads it can see.
class CameraGroup {
 public:
  /// The IMU's rotation from one stamp to a later one, as R_earlier_later.
  using GyroRotation = std::function<Quat(TimeNs, TimeNs)>;

  /// `members` are places in `cameras`. That and `budget` must outlive this.
  CameraGroup(const TrackerOptions& options, std::vector<CameraTracker>& cameras,
              std::vector<int> members, FeatureBudget& budget, TrackIds ids);

  /// After the members that have an image at `t_ns` have followed their tracks into it.
  void Replenish(TimeNs t_ns, const GyroRotation& rotation);

 private:
  std::vector<int> ActiveInOrder(TimeNs t_ns);
  bool SeesFarLess(int camera, int other) const;
  void PassTracks(int from, int to, bool from_leads, const GyroRotation& rotation);

  TrackerOptions options_;
  std::vector<CameraTracker>& cameras_;
  std::vector<int> members_;
  FeatureBudget& budget_;
  TrackIds ids_;
  std::vector<CameraSet> neighbours_;   ///< By camera, as the next two.
  std::vector<TrackId> first_new_ids_;  ///< Tracks from this one on began after its last image.
  std::vector<std::int64_t> image_counts_;
};

}  // namespace haltere
