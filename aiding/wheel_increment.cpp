#include "haltere/aiding/wheel_increment.h"

namespace haltere {

WheelIncrement PreintegrateWheels(std::span<const WheelSample> samples) {
  WheelIncrement increment{samples.front().t_ns, samples.back().t_ns};
  for (std::size_t i = 1; i < samples.size(); ++i) {
    const WheelSample& from = samples[i - 1];
    const WheelSample& to = samples[i];
    const double dt = ToSeconds(to.t_ns - from.t_ns);
    const double turn_rad = dt * (from.turn_rate_radps + to.turn_rate_radps) / 2;
    increment.chord_m += Eigen::Rotation2Dd(increment.turn_rad + turn_rad / 2) *
                         Vec2(dt * (from.speed_mps + to.speed_mps) / 2, 0);
    increment.turn_rad += turn_rad;
    increment.noise_gain_s = std::hypot(increment.noise_gain_s, dt);
  }
  increment.chord_m = Eigen::Rotation2Dd(-increment.turn_rad / 2) * increment.chord_m;
  return increment;
}

}  // namespace haltere
