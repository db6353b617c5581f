#include "haltere/sensors/clock_fit.h"

#include <algorithm>

namespace haltere {

std::int64_t ClockFit::Add(TimeNs stamp_ns, int least_ticks) {
  constexpr int kRememberedStamps = 400;
  constexpr int kStampsForJitter = 8;
  constexpr double kLateSigmas = 3.5;
  const double step_s = ToSeconds(stamp_ns - steady_ns_);
  const double late_s = step_s - least_ticks * period_s_;
  const double ticks =
      least_ticks + (late_s > kLateSigmas * jitter_s() ? std::round(late_s / period_s_) : 0);

  Mat2 transition;
  transition << 1, ticks, 0, 1;
  covariance_ = transition * covariance_ * transition.transpose() * (1 + 1.0 / kRememberedStamps);
  const double spread = covariance_(0, 0) + 1;
  const Vec2 gain = covariance_.col(0) / spread;
  covariance_ -= gain * gain.transpose() * spread;

  const double miss_s = step_s - ticks * period_s_;
  // One stall of the host must not bend the line.
  const double most_s = stamps_ < kStampsForJitter
                            ? HUGE_VAL
                            : kLateSigmas * std::sqrt(spread) * jitter_s() + period_s_ / 100;
  const double counted_s = std::clamp(miss_s, -most_s, most_s);
  jitter_variance_ +=
      (counted_s * counted_s / spread - jitter_variance_) / std::min(stamps_++, kRememberedStamps);
  steady_ns_ += ToNanoseconds(ticks * period_s_ + gain[0] * counted_s);
  period_s_ = std::max(period_s_ / 2, period_s_ + gain[1] * counted_s);
  return std::llround(ticks);
}

}  // namespace haltere
