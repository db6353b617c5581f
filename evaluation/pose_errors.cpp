#include "haltere/evaluation/pose_errors.h"

#include <algorithm>
#include <numeric>

namespace haltere {
namespace {

ErrorStatistics StatisticsOf(std::deque<double>& errors) {
  std::sort(errors.begin(), errors.end());
  const auto count = static_cast<double>(errors.size());
  return {.rmse = std::sqrt(std::inner_product(errors.begin(), errors.end(), errors.begin(), 0.0) /
                            count),
          .mean = std::accumulate(errors.begin(), errors.end(), 0.0) / count,
          .median = (errors[(errors.size() - 1) / 2] + errors[errors.size() / 2]) / 2,
          .max = errors.back()};
}

}  // namespace

void ErrorSamples::Add(const Pose& estimate, const Pose& reference) {
  const Vec6 error = estimate.Minus(reference);
  position_m_.push_back(error.head<3>().norm());
  rotation_deg_.push_back(error.tail<3>().norm() / kRadiansPerDegree);
}

std::optional<PoseErrors> ErrorSamples::Statistics() {
  if (position_m_.empty()) return std::nullopt;
  return PoseErrors{StatisticsOf(position_m_), StatisticsOf(rotation_deg_)};
}

void RelativeErrors::Add(const PosePair& pair) {
  unscored_.push_back(pair);
  while (pair.t_ns - unscored_.front().t_ns >= interval_ns_) ScoreOldest();
}

std::optional<PoseErrors> RelativeErrors::Finish() {
  const TimeNs almost_ns = interval_ns_ - interval_ns_ / 1000;
  while (!unscored_.empty() && unscored_.back().t_ns - unscored_.front().t_ns >= almost_ns) {
    ScoreOldest();
  }
  return samples_.Statistics();
}

// Only the newest pair can be past the interval's end, so it or the one before is the nearest.
void RelativeErrors::ScoreOldest() {
  const PosePair& from = unscored_.front();
  const auto miss_ns = [&](const PosePair& pair) {
    return std::abs(pair.t_ns - from.t_ns - interval_ns_);
  };
  const PosePair& before = unscored_[unscored_.size() - 2];
  const PosePair& to = miss_ns(before) < miss_ns(unscored_.back()) ? before : unscored_.back();
  if (miss_ns(to) <= interval_ns_ / 10) {
    samples_.Add(from.estimate.Inverse() * to.estimate, from.reference.Inverse() * to.reference);
  }
  unscored_.pop_front();
}

}  // namespace haltere
