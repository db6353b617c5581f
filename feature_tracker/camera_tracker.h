#pragma once

#include <optional>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/feature_tracker/corner_detector.h"
#include "haltere/feature_tracker/lost_spots.h"
#include "haltere/feature_tracker/pyramid.h"
#include "haltere/feature_tracker/rotation_predictor.h"
#include "haltere/feature_tracker/slide_detector.h"
#include "haltere/feature_tracker/track.h"
#include "haltere/feature_tracker/tracker_options.h"
#include "haltere/geometry/epipolar_inliers.h"

namespace haltere {

/// A rising series of ids.
struct TrackIds {
  TrackId next = 0;
  TrackId step = 1;
};

/// Follows features through the images of one camera.
class CameraTracker {
 public:
  CameraTracker(const TrackerOptions& options, const CameraCalibration& camera);

  /// Moves the tracks into the next image. `gyro_rate` is the mean since the last one, in the IMU's
  /// frame.
  void Follow(const ImagePtr& image, TimeNs t_ns, const std::optional<Vec3>& gyro_rate);

  /// Starts tracks if its `own_tracks`, which no other camera leads, fall short of the quota.
  void Replenish(int own_tracks, CornerQuota quota, TrackIds& ids);

  /// Of the last image.
  std::optional<TimeNs> stamp_ns() const { return stamp_ns_; }
  /// The last image is a copy of the one before.
  bool is_frozen() const { return is_frozen_; }
  const CameraCalibration& camera() const { return camera_; }
  const Pyramid& pyramid() const { return pyramid_; }
  /// In ascending order of id.
  std::vector<Track>& tracks() { return tracks_; }
  const std::vector<Track>& tracks() const { return tracks_; }

 private:
  enum class Reach { kNearby, kWide };
  /// For each track, where it has moved.
  using MovedTracks = std::vector<std::optional<Track>>;

  /// Returns the image's rotation.
  Quat Search(const std::vector<Quat>& guesses, double dt_s, MovedTracks& moved) const;
  void SearchMissing(const Quat& R_new_old, double dt_s, Reach reach, MovedTracks& moved) const;
  Correspondences BearingPairs(const MovedTracks& moved) const;
  std::vector<Track> ConsistentTracks(const Quat& R_new_old, double dt_s, MovedTracks moved);
  void RememberLosses(const std::vector<Track>& survivors, const Quat& R_new_old, double dt_s);

  TrackerOptions options_;
  CameraCalibration camera_;
  Pyramid pyramid_;
  Pyramid previous_pyramid_;
  std::optional<TimeNs> stamp_ns_;
  bool is_frozen_ = false;
  RotationPredictor predictor_;
  SlideDetector slide_detector_;
  LostSpots lost_spots_;
  std::vector<Track> tracks_;
};

}  // namespace haltere
