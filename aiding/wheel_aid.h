#pragma once

#include <deque>

#include "haltere/aiding/spell_counter.h"
#include "haltere/aiding/wheel_increment.h"
#include "haltere/estimator/odometry.h"

namespace haltere {

/// Gives an odometry the factors of a vehicle on wheels. See docs/wheels-and-gnss.md.
class WheelAid {
 public:
  /// Without samples, it knows only that the vehicle neither slides nor lifts off, and learns where
  /// the axle is.
  WheelAid(WheelRecord record, Odometry& odometry);

  /// Takes each frame's time, and its estimate if it has one.
  void Advance(TimeNs t_ns, const FrameEstimate* estimate);

  std::vector<TimedWarning> Warnings(TimeNs origin_ns) const;

 private:
  struct Variables {
    VariableId mount;
    VariableId gains;
  };

  Variables AddVariables(const Pose& T_imu_axle, double position_sigma_m,
                         double rotation_sigma_rad);
  void AdvanceWithEncoder(TimeNs t_ns, const Variables& variables);
  void AdvanceWithoutEncoder(const NavState& state);
  bool Slips(const WheelIncrement& increment, const Variables& variables);
  void AddFactor(const WheelIncrement& increment, const Variables& variables, double speed_mps,
                 double turn_rate_radps, const Vec2& reading_sigmas);

  WheelRecord record_;
  Odometry& odometry_;
  std::optional<Variables> variables_;
  std::size_t next_sample_ = 0;
  std::deque<NavState> states_;  ///< Since the last factor's end, and one before.
  double speed_sigma_mps_ = 0;   ///< Of the latest of those.
  SpellCounter slips_;
};

}  // namespace haltere
