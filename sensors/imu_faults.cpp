#include "haltere/sensors/imu_faults.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "haltere/core/so3.h"
#include "haltere/core/state.h"
#include "haltere/factors/imu_noise_power.h"

namespace haltere {
namespace {

// Of the range: what a bias and the noise, added after the clipping, move the limit by.
constexpr double kLimitTolerance = 0.02;
// Of the reading: how far two on a plateau differ.
constexpr double kFlatTolerance = 0.004;

std::vector<double> InUnitsOf(double unit, std::vector<double> values) {
  for (double& value : values) value *= unit;
  return values;
}

}  // namespace

Eigen::Vector3i ClipDetector::Add(const Vec3& reading, double step_s) {
  constexpr double kSteepShare = 0.1;
  largest_ = std::max(largest_, reading.cwiseAbs().maxCoeff());
  if (limit_ && largest_ > (1 + 2 * kLimitTolerance) * *limit_) limit_.reset();
  const double least = (1 - kLimitTolerance) * limit_.value_or(std::max(largest_, ranges_.front()));
  Eigen::Vector3i clipped = Eigen::Vector3i::Zero();
  for (int axis = 0; axis < 3; ++axis) {
    Plateau& plateau = plateaus_[axis];
    const double level = std::abs(reading[axis]);
    const double change = std::abs(reading[axis] - last_[axis]);
    if (level < least) {
      plateau = {};
    } else if (plateau.samples > 0 && (limit_ || change <= kFlatTolerance * level)) {
      ++plateau.samples;
      plateau.duration_s += step_s;
      plateau.exact = plateau.exact && change == 0 && reading != last_;
    } else {
      plateau = {1, 0, plateau.samples > 0 ? plateau.steep_entry : change > kSteepShare * level,
                 true};
    }
    if (!limit_ && ShowsLimit(plateau, level)) limit_ = level;
    if (limit_) clipped[axis] = plateau.samples;
  }
  last_ = reading;
  return clipped;
}

// No motion runs steeply into a flat top, and no noise stays exactly the same. At a range that
// sensors offer, less of either is needed.
bool ClipDetector::ShowsLimit(const Plateau& plateau, double level) const {
  constexpr double kLongestChanceRepeatS = 0.04;
  const bool is_usual = std::ranges::any_of(
      ranges_, [&](double range) { return std::abs(level / range - 1) < kLimitTolerance; });
  if (plateau.steep_entry && plateau.samples >= (is_usual ? 2 : 3)) return true;
  return plateau.exact && plateau.samples >= 3 &&
         (is_usual || plateau.duration_s >= kLongestChanceRepeatS);
}

double HoldDetector::Add(const Vec3& reading, double step_s) {
  constexpr double kFalseAlarmChance = 1e-6;
  // Noise reverses the change at two samples of three. A noiseless simulation may truly rest.
  constexpr double kLeastReversalShare = 0.1;
  const auto is_fault = [&] {
    const double repeat_chance = (chance_repeats_ + 1) / (chance_repeats_ + changes_ + 2);
    return reversals_ > kLeastReversalShare * changes_ && run_s_ > kLongestRegularSpacingS &&
           std::pow(repeat_chance, run_) < kFalseAlarmChance;
  };
  const Vec3 change = reading - std::exchange(last_, reading);
  if (change.isZero(0)) {
    ++run_;
    run_s_ += step_s;
    return is_fault() ? run_s_ : 0;
  }
  if (!is_fault()) chance_repeats_ += run_;
  run_ = 0;
  run_s_ = 0;
  ++changes_;
  if (change.dot(std::exchange(last_change_, change)) < 0) ++reversals_;
  return 0;
}

void Liveliness::Add(const ImuSample& sample) {
  constexpr double kLagS = 0.1;
  constexpr int kMemory = 30;
  if (!reference_) reference_ = sample;
  const double lag_s = ToSeconds(sample.t_ns - reference_->t_ns);
  if (lag_s < kLagS) return;
  Vec6 change;
  change << sample.gyro - reference_->gyro, sample.accel - reference_->accel;
  count_ = std::min(count_ + 1, kMemory);
  mean_square_ += (change.cwiseAbs2() / lag_s - mean_square_) / count_;
  reference_ = sample;
}

Vec6 Liveliness::Walk() const {
  constexpr int kFewestChanges = 4;
  // A rig may get livelier at any moment, even from rest.
  constexpr double kMargin = 2.5;
  constexpr double kLeastShare = 0.1;
  if (count_ < kFewestChanges) return UnseenWalk();
  return (kMargin * mean_square_.cwiseSqrt())
      .cwiseMax(kLeastShare * UnseenWalk())
      .cwiseMin(UnseenWalk());
}

ImuFaults::ImuFaults()
    : clips_{
          ClipDetector(InUnitsOf(kRadiansPerDegree, {125, 250, 300, 450, 500, 1000, 2000, 4000})),
          ClipDetector(InUnitsOf(kGravity, {2, 3, 4, 6, 8, 12, 16, 18, 24, 32}))} {}

bool ImuFaults::Add(const ImuSample& sample, ImuBuffer& imu, FaultLog& log) {
  const double step_s = imu.Empty() ? 0 : ToSeconds(sample.t_ns - imu.samples().back().t_ns);
  // Over a longer gap, the past says little.
  constexpr double kLongestFamiliarGapS = 0.5;
  liveliness_.Add(sample);
  const Vec6 walk = step_s < kLongestFamiliarGapS ? liveliness_.Walk() : UnseenWalk();
  imu.Add(sample, GapPower(walk, step_s) - GapPower(UnseenWalk(), step_s));
  bool looks_back = false;
  const bool had_limit = clips_[0].limit() || clips_[1].limit();
  for (int sensor = 0; sensor < 2; ++sensor) {
    const Vec3& reading = sensor == 0 ? sample.gyro : sample.accel;
    const bool knew_limit = clips_[sensor].limit().has_value();
    const Eigen::Vector3i clipped = clips_[sensor].Add(reading, step_s);
    const double held_s = holds_[sensor].Add(reading, step_s);
    ImuDoubt doubt = ImuDoubt::Zero();
    TimeNs begin_ns = sample.t_ns - ToNanoseconds(step_s);
    for (int axis = 0; axis < 3; ++axis) {
      // The error of a held reading is a random walk. What a clipped one lacks is taken to be about
      // the limit again, all through the spell.
      double& power = doubt[3 * sensor + axis];
      power = std::pow(UnseenWalk()[3 * sensor + axis] * held_s, 2);
      if (clipped[axis] == 0) continue;
      power += reading[axis] * reading[axis] * step_s *
               (knew_limit ? 2 * clipped[axis] - 1 : clipped[axis]);
      if (!knew_limit) begin_ns = sample.t_ns - ToNanoseconds(clipped[axis] * step_s);
    }
    if (doubt.isZero(0)) continue;
    imu.Doubt(begin_ns, sample.t_ns, doubt);
    if (held_s > 0) log.Note(Fault::kImuHeld, sample.t_ns - ToNanoseconds(held_s), sample.t_ns);
    if (clipped.isZero()) continue;
    log.Note(Fault::kImuClipped, begin_ns, sample.t_ns);
    if (knew_limit) continue;
    looks_back = true;
    log.Explain(Fault::kImuClipped, fmt::format("at {:.3g} {}", reading.cwiseAbs().maxCoeff(),
                                                sensor == 0 ? "rad/s" : "m/s^2"));
  }
  if (had_limit && !clips_[0].limit() && !clips_[1].limit()) log.Retract(Fault::kImuClipped);
  return looks_back;
}

}  // namespace haltere
