#include "haltere/sensors/gyro_jump_detector.h"

#include <array>

namespace haltere {
namespace {

constexpr std::size_t kMostIntervals = 25;
constexpr std::size_t kFewestBefore = 8;
constexpr std::size_t kFewestAfter = 3;
constexpr std::size_t kMostAfter = 8;

}  // namespace

std::optional<Vec3> GyroJumpDetector::Add(const std::optional<TwoViewCheck::Result>& comparison) {
  if (comparison) comparisons_.push_back(*comparison);
  if (comparisons_.size() > kMostIntervals) comparisons_.pop_front();
  std::optional<Vec3> jump_radps;
  for (std::size_t after = kFewestAfter; comparison && !jump_radps && after <= kMostAfter &&
                                         after + kFewestBefore <= comparisons_.size();
       ++after)
    jump_radps = TestJump(comparisons_.size() - after);
  if (!comparison || jump_radps) comparisons_.clear();
  return jump_radps;
}

std::optional<GyroJumpDetector::Jump> GyroJumpDetector::Confirm(const NavState& state) {
  constexpr double kSettlingS = 3;
  if (!unconfirmed_ || ToSeconds(state.t_ns - unconfirmed_->t_ns) < kSettlingS) return std::nullopt;
  const Jump jump = *unconfirmed_;
  unconfirmed_.reset();
  const Vec3 miss = state.bias.gyro - jump.bias_before_radps - jump.size_radps;
  return miss.norm() < jump.size_radps.norm() / 2 ? std::optional(jump) : std::nullopt;
}

// Hotelling's test of two means, with the axes taken as independent. A wrong gain, lens or clock
// gives an excess too, but one that comes and goes with the motion, and so raises the scatter.
std::optional<Vec3> GyroJumpDetector::TestJump(std::size_t first_after) const {
  constexpr double kLeastJumpRadps = 0.005;
  constexpr double kMostJumpRadps = 0.2;  // Beyond this the gyro has failed.
  constexpr double kUsualGainError = 0.02;
  constexpr double kLeastChiSquare = 100;  // Far out, since successive errors are not independent.
  const std::array counts = {static_cast<double>(first_after),
                             static_cast<double>(comparisons_.size() - first_after)};
  std::array<Vec3, 2> means = {Vec3::Zero(), Vec3::Zero()};
  Vec3 squares = Vec3::Zero();
  double speed_radps = 0;
  for (std::size_t i = 0; i < comparisons_.size(); ++i) {
    const int side = i < first_after ? 0 : 1;
    means[side] += comparisons_[i].excess_radps / counts[side];
    squares += comparisons_[i].excess_radps.cwiseAbs2();
    speed_radps += side * comparisons_[i].speed_radps / counts[1];
  }
  const Vec3 variances =
      (squares - counts[0] * means[0].cwiseAbs2() - counts[1] * means[1].cwiseAbs2()) /
      (counts[0] + counts[1] - 2);
  const Vec3& jump = means[1];
  const double chi_square = (jump - means[0]).cwiseAbs2().cwiseQuotient(variances).sum() /
                            (1 / counts[0] + 1 / counts[1]);
  const bool has_jumped = chi_square > kLeastChiSquare && jump.norm() < kMostJumpRadps &&
                          jump.norm() > kLeastJumpRadps + kUsualGainError * speed_radps;
  return has_jumped ? std::optional(jump) : std::nullopt;
}

}  // namespace haltere
