#pragma once

#include <optional>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/feature_tracker/pyramid.h"
#include "haltere/feature_tracker/rotation_predictor.h"
#include "haltere/feature_tracker/track.h"
#include "haltere/feature_tracker/tracker_options.h"

namespace haltere {

/// Follows features through the images of one camera.
class CameraTracker {
 public:
  CameraTracker(const TrackerOptions& options, const CameraCalibration& camera);

  /// Moves the tracks into an image `dt_s` after the last one. A null image ends them all.
  /// `gyro_rate` is the mean over that time, in the IMU's frame.
  void Follow(const ImagePtr& image, double dt_s, const std::optional<Vec3>& gyro_rate);

  /// Starts tracks, numbered from `next_id`, if enough are missing.
  void Replenish(TrackId& next_id);

  bool has_image() const { return has_image_; }
  const CameraCalibration& camera() const { return camera_; }
  const Pyramid& pyramid() const { return pyramid_; }
  /// In ascending order of id.
  std::vector<Track>& tracks() { return tracks_; }
  const std::vector<Track>& tracks() const { return tracks_; }

 private:
  /// For each track, where it has moved.
  using MovedTracks = std::vector<std::optional<Track>>;

  void SearchMissing(const Quat& R_new_old, double dt_s, bool nearby, MovedTracks& moved) const;
  void KeepConsistent(const Quat& R_new_old, double dt_s, MovedTracks& moved);

  TrackerOptions options_;
  CameraCalibration camera_;
  Pyramid pyramid_;
  Pyramid previous_pyramid_;
  bool has_image_ = false;
  RotationPredictor predictor_;
  std::vector<Track> tracks_;
};

}  // namespace haltere
