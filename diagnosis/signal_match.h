#pragma once

#include <optional>
#include <vector>

#include "haltere/core/eigen_types.h"

namespace haltere {

/// The integral over time of a sampled vector.
class RunningIntegral {
 public:
  /// Times ascend.
  void Add(double t_s, const Vec3& value);
  /// Empty unless the samples cover the interval.
  std::optional<Vec3> MeanOver(double begin_s, double end_s) const;

 private:
  Vec3 At(double t_s) const;

  std::vector<double> times_s_;
  std::vector<Vec3> sums_;
  Vec3 last_value_ = Vec3::Zero();
};

struct IntervalMean {
  double begin_s;
  double end_s;
  double value;
};

/// The least-squares line reference(t + lag) = slope * value(t) + offset, at the best lag.
struct SignalMatch {
  Vec3 slope;
  double lag_s;
  double explained_share;  ///< Of the reference's variance.
  double explained_share_without_lag;
};

/// Empty if fewer than eight of the means lie within the reference.
std::optional<SignalMatch> MatchSignal(const std::vector<IntervalMean>& means,
                                       const RunningIntegral& reference, double most_lag_s);

}  // namespace haltere
