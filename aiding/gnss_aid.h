#pragma once

#include "haltere/aiding/heading_fit.h"
#include "haltere/aiding/map_projection.h"
#include "haltere/aiding/spell_counter.h"
#include "haltere/estimator/odometry.h"

namespace haltere {

/// Gives an odometry the factors of a GNSS receiver, and puts its poses on the Earth. See
/// docs/wheels-and-gnss.md.
class GnssAid {
 public:
  struct JudgedFix {
    Vec3 p_map;
    bool rejected;
  };

  /// The record has a fix.
  GnssAid(GnssRecord record, Odometry& odometry);

  /// Takes each frame's time, and its estimate if it has one. Returns that on the Earth, once the
  /// heading is known.
  std::optional<EarthPose> Advance(TimeNs t_ns, const FrameEstimate* estimate);

  /// Empty if the heading was never found.
  std::vector<EarthPose> OnEarth(const SmoothedRun& run) const;

  const MapProjection& projection() const { return projection_; }
  const std::vector<JudgedFix>& judged() const { return judged_; }
  std::vector<TimedWarning> Warnings(TimeNs origin_ns) const;

 private:
  /// What exists once the heading is known.
  struct Placement {
    Pose InMap(const UserVector& frame_value, const Pose& T_world_imu) const;

    Vec3 pivot_world;
    VariableId frame;
    VariableId wander;
  };
  struct UsedFix {
    TimeNs t_ns;
    Vec3 p_map;
  };

  void Use(const GnssFix& fix, const std::optional<NavState>& state, double scale_sigma);
  void AddDistance(const GnssFix& fix, const Vec3& p_map);
  void Place(const HeadingFit::Frame& frame, const GnssFix& fix);
  /// Of a fix's stated variance, how much is new in each. The innovations tell.
  double white_share() const;
  Vec3 WanderSigmasM(const GnssFix& fix) const;
  /// Returns whether the fix was accepted.
  bool TryPosition(const Placement& placement, const GnssFix& fix, const Vec3& p_map,
                   const Pose& T_world_imu, double scale_sigma);

  GnssRecord record_;
  Odometry& odometry_;
  MapProjection projection_;
  std::size_t next_fix_ = 0;
  std::optional<TimeNs> last_taken_ns_;
  std::optional<UsedFix> distance_from_;
  HeadingFit heading_;
  std::optional<Placement> placement_;
  std::optional<UsedFix> last_accepted_;  ///< With the estimate in place of the fix.
  double innovation_ratio_ = 1;           ///< The mean of their squares, over the stated variances.
  int innovations_ = 0;
  SpellCounter jumps_;
  std::vector<JudgedFix> judged_;
};

}  // namespace haltere
