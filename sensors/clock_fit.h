#pragma once

#include <cmath>
#include <cstdint>

#include "haltere/core/eigen_types.h"
#include "haltere/core/time.h"

namespace haltere {

/// The steady clock behind noisy stamps: a recursive least-squares line of time over ticks, which
/// slowly forgets.
class ClockFit {
 public:
  /// Starts at a stamp, with a rough period.
  ClockFit(TimeNs stamp_ns, double period_s) : steady_ns_(stamp_ns), period_s_(period_s) {}

  /// Takes a stamp that is `least_ticks` after the previous one, or more if it is too late for
  /// jitter to explain. Returns the ticks.
  std::int64_t Add(TimeNs stamp_ns, int least_ticks);

  TimeNs steady_ns() const { return steady_ns_; }  ///< Of the last stamp.
  double period_s() const { return period_s_; }
  double jitter_s() const { return std::sqrt(jitter_variance_); }
  int stamps() const { return stamps_; }

 private:
  TimeNs steady_ns_;
  double period_s_;
  /// Of the time and the period, in units of the jitter's variance.
  Mat2 covariance_ = Mat2::Identity();
  double jitter_variance_ = 0;
  int stamps_ = 1;
};

}  // namespace haltere
