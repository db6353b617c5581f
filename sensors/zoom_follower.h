#pragma once

#include <optional>
#include <span>

#include "haltere/sensors/pose_vote.h"

namespace haltere {

/// Follows one camera's focal length as an autofocus moves it, and takes that out of its pixels.
class ZoomFollower {
 public:
  /// Unless an autofocus `is_expected`, it is followed only once it has been seen to move twice.
  ZoomFollower(int camera, const CameraModel& model, bool is_expected)
      : camera_(camera), is_expected_(is_expected), centre_(model.intrinsics().tail<2>()) {}

  void Undo(TrackedFrame& tracks) const { Magnify(1 / zoom_, tracks); }

  /// Tests whether the view has grown or shrunk in a way that no pose explains. If so, it follows
  /// that, in `tracks` too, and returns true.
  bool Follow(std::span<const TestedTrack> tested, const PlacedRig& predicted,
              const Mat6& pose_covariance, double pixel_sigma_px, TrackedFrame& tracks);

  /// The largest relative change so far.
  double range() const { return most_ / least_ - 1; }

 private:
  /// Successive frames that show a magnification of one sign.
  struct Burst {
    TimeNs first_ns;
    TimeNs peak_ns;
    double peak;  ///< In sigmas of the background.
  };

  void Magnify(double factor, TrackedFrame& tracks) const;
  bool IsInBurst(TimeNs stamp_ns, double sigmas);

  int camera_;
  bool is_expected_;
  Vec2 centre_;
  double zoom_ = 1;
  double least_ = 1;
  double most_ = 1;
  double background_ = 4;  ///< The mean square of the test's sigmas between bursts.
  std::optional<Burst> burst_;
  int bursts_ = 0;  ///< Short ones that have ended.
};

}  // namespace haltere
