#include "haltere/feature_tracker/camera_group.h"

#include <algorithm>
#include <utility>

#include "haltere/core/camera_overlap.h"
#include "haltere/core/track_lists.h"
#include "haltere/feature_tracker/stereo_matcher.h"

namespace haltere {

CameraGroup::CameraGroup(const TrackerOptions& options, std::vector<CameraTracker>& cameras,
                         std::vector<int> members, FeatureBudget& budget, TrackIds ids)
    : options_(options),
      cameras_(cameras),
      members_(std::move(members)),
      budget_(budget),
      ids_(ids),
      neighbours_(cameras.size()),
      first_new_ids_(cameras.size()),
      image_counts_(cameras.size()) {
  for (const int camera : members_) {
    for (const int other : members_)
      neighbours_[camera][other] =
          other != camera && ViewsOverlap(cameras[camera].camera(), cameras[other].camera());
  }
}

void CameraGroup::Replenish(TimeNs t_ns, const GyroRotation& rotation) {
  std::vector<int> earlier;
  for (const int camera : ActiveInOrder(t_ns)) {
    CameraTracker& tracker = cameras_[camera];
    const bool has_new_image = tracker.stamp_ns() == t_ns;
    CameraSet leaders;
    for (const int other : earlier)
      leaders[other] = neighbours_[camera][other] && !cameras_[other].tracks().empty();
    const auto is_own = [&](const Track& track) {
      return std::ranges::none_of(earlier, [&](int other) {
        return leaders[other] && FindTrack(cameras_[other].tracks(), track.id) != nullptr;
      });
    };
    // Without a view of its own, a track that its leaders have given up has gone wrong.
    const bool has_own_view = budget_.HasOwnView(camera, leaders);
    if (!has_own_view) std::erase_if(tracker.tracks(), is_own);
    for (const int leader : earlier) {
      if (!leaders[leader]) continue;
      if (has_new_image) PassTracks(leader, camera, /*from_leads=*/true, rotation);
      if (has_own_view && cameras_[leader].stamp_ns() == t_ns)
        PassTracks(camera, leader, /*from_leads=*/false, rotation);
    }
    if (has_new_image) {
      const auto own_tracks = static_cast<int>(std::ranges::count_if(tracker.tracks(), is_own));
      tracker.Replenish(own_tracks, budget_.Claim(camera, leaders, own_tracks), ids_);
    }
    earlier.push_back(camera);
  }
  for (const int camera : members_) {
    if (cameras_[camera].stamp_ns() != t_ns) continue;
    first_new_ids_[camera] = ids_.next;
    ++image_counts_[camera];
  }
}

// Cameras lead in the order of the calibration, but for those that are blind or have just been.
std::vector<int> CameraGroup::ActiveInOrder(TimeNs t_ns) {
  std::vector<int> active;
  for (const int camera : members_) {
    const std::optional<TimeNs> stamp_ns = cameras_[camera].stamp_ns();
    if (stamp_ns && t_ns - *stamp_ns <= kLongestLagNs) {
      active.push_back(camera);
    } else {
      budget_.Release(camera);
    }
  }
  std::vector<int> order = active;
  std::stable_partition(order.begin(), order.end(), [&](int camera) {
    return std::ranges::none_of(active, [&](int other) {
      return neighbours_[camera][other] && SeesFarLess(camera, other);
    });
  });
  return order;
}

bool CameraGroup::SeesFarLess(int camera, int other) const {
  const CameraTracker& own = cameras_[camera];
  const CameraTracker& rival = cameras_[other];
  if (own.is_frozen() != rival.is_frozen()) return own.is_frozen();
  if (2 * own.tracks().size() >= rival.tracks().size()) return false;
  return 2 * std::ssize(own.tracks()) <
         std::ranges::count_if(
             rival.tracks(),
             [&](const Track& track) {
               return SeesDirection(own.camera(),
                                    rival.camera().T_imu_cam.rotation * track.bearing);
             });
}

// Between two exposures the gyro gives the rotation. The translation is unknown, which the search
// copes with as it does with a poor calibration.
void CameraGroup::PassTracks(int from, int to, bool from_leads, const GyroRotation& rotation) {
  const CameraTracker& source = cameras_[from];
  CameraTracker& target = cameras_[to];
  Pose T_target_cam = source.camera().T_imu_cam;
  if (source.stamp_ns() != target.stamp_ns()) {
    T_target_cam =
        Pose{rotation(source.stamp_ns().value_or(0), target.stamp_ns().value_or(0))}.Inverse() *
        T_target_cam;
  }
  MatchStereo(options_, source, target,
              {target.camera().T_imu_cam.Inverse() * T_target_cam, first_new_ids_[to],
               image_counts_[to], from_leads});
}

}  // namespace haltere
