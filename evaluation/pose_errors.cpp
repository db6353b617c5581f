#include "haltere/evaluation/pose_errors.h"

#include <algorithm>
#include <numeric>

namespace haltere {
namespace {

ErrorStatistics StatisticsOf(std::vector<double> errors) {
  std::sort(errors.begin(), errors.end());
  const auto count = static_cast<double>(errors.size());
  return {.rmse = std::sqrt(std::inner_product(errors.begin(), errors.end(), errors.begin(), 0.0) /
                            count),
          .mean = std::accumulate(errors.begin(), errors.end(), 0.0) / count,
          .median = (errors[(errors.size() - 1) / 2] + errors[errors.size() / 2]) / 2,
          .max = errors.back()};
}

struct ErrorSamples {
  std::vector<double> position_m;
  std::vector<double> rotation_deg;

  void Add(const Pose& estimate, const Pose& reference) {
    const Vec6 error = estimate.Minus(reference);
    position_m.push_back(error.head<3>().norm());
    rotation_deg.push_back(error.tail<3>().norm() / kRadiansPerDegree);
  }

  PoseErrors Statistics() const { return {StatisticsOf(position_m), StatisticsOf(rotation_deg)}; }
};

}  // namespace

PoseErrors AbsoluteErrors(const std::vector<PosePair>& pairs) {
  ErrorSamples samples;
  for (const PosePair& pair : pairs) samples.Add(pair.estimate, pair.reference);
  return samples.Statistics();
}

std::optional<PoseErrors> RelativeErrors(const std::vector<PosePair>& pairs, double interval_s) {
  const TimeNs interval_ns = ToNanoseconds(interval_s);
  ErrorSamples samples;
  std::size_t nearest = 0;
  for (const PosePair& from : pairs) {
    if (from.t_ns + interval_ns > pairs.back().t_ns + interval_ns / 1000) break;
    const auto miss_ns = [&](std::size_t i) {
      return std::abs(pairs[i].t_ns - (from.t_ns + interval_ns));
    };
    while (nearest + 1 < pairs.size() && miss_ns(nearest + 1) <= miss_ns(nearest)) ++nearest;
    if (miss_ns(nearest) > interval_ns / 10) continue;
    const PosePair& to = pairs[nearest];
    samples.Add(from.estimate.Inverse() * to.estimate, from.reference.Inverse() * to.reference);
  }
  if (samples.position_m.empty()) return std::nullopt;
  return samples.Statistics();
}

}  // namespace haltere
