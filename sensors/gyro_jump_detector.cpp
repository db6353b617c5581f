#include "haltere/sensors/gyro_jump_detector.h"

#include <algorithm>

#include "haltere/core/quantile.h"

namespace haltere {
namespace {

constexpr std::size_t kIntervalsBefore = 6;
constexpr std::size_t kIntervalsAfter = 3;

}  // namespace

std::optional<Vec3> GyroJumpDetector::Add(const std::optional<TwoViewCheck::Result>& comparison) {
  if (comparison) comparisons_.push_back(*comparison);
  if (comparisons_.size() > kIntervalsBefore + kIntervalsAfter) comparisons_.pop_front();
  const std::optional<Vec3> jump_radps = comparison ? FindJump() : std::nullopt;
  if (!comparison || jump_radps) comparisons_.clear();
  return jump_radps;
}

// A wrong gain, lens or clock gives an excess that comes and goes with the motion.
std::optional<Vec3> GyroJumpDetector::FindJump() const {
  constexpr double kLeastJumpRadps = 0.005;
  constexpr double kMostJumpRadps = 0.2;  // Beyond this the gyro has failed.
  constexpr double kUsualGainError = 0.02;
  constexpr double kLeastContrast = 3;
  if (comparisons_.size() < kIntervalsBefore + kIntervalsAfter) return std::nullopt;
  Vec3 jump = Vec3::Zero();
  double fastest_radps = 0;
  for (std::size_t i = kIntervalsBefore; i < comparisons_.size(); ++i) {
    jump += comparisons_[i].excess_radps / kIntervalsAfter;
    fastest_radps = std::max(fastest_radps, comparisons_[i].speed_radps);
  }
  std::vector<double> before;
  for (std::size_t i = 0; i < comparisons_.size(); ++i) {
    const Vec3& excess = comparisons_[i].excess_radps;
    if (i < kIntervalsBefore) before.push_back(excess.norm());
    if (i >= kIntervalsBefore && kLeastContrast * (excess - jump).norm() > jump.norm())
      return std::nullopt;
  }
  const double least_radps = std::max(kLeastJumpRadps + kUsualGainError * fastest_radps,
                                      kLeastContrast * Quantile(before, 0.7));
  return jump.norm() > least_radps && jump.norm() < kMostJumpRadps ? std::optional(jump)
                                                                   : std::nullopt;
}

}  // namespace haltere
