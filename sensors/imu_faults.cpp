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

ImuExtraVariance OnSensor(int sensor, const Vec3& values) {
  ImuExtraVariance extra_variance = ImuExtraVariance::Zero();
  extra_variance.segment<3>(sensor == 0 ? 0 : 3) = values;
  return extra_variance;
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

ImuFaults::ImuFaults()
    : clips_{
          ClipDetector(InUnitsOf(kRadiansPerDegree, {125, 250, 300, 450, 500, 1000, 2000, 4000})),
          ClipDetector(InUnitsOf(kGravity, {2, 3, 4, 6, 8, 12, 16, 18, 24, 32}))} {}

bool ImuFaults::Add(const ImuSample& sample, ImuBuffer& imu, FaultLog& log) {
  const TimeNs step_ns = imu.Empty() ? 0 : sample.t_ns - imu.samples().back().t_ns;
  imu.Add(sample);
  const bool had_limit = clips_[0].limit() || clips_[1].limit();
  bool looks_back = false;
  for (int sensor = 0; sensor < 2; ++sensor) {
    DistrustHeld(sensor, step_ns, imu, log);
    looks_back = DistrustClipped(sensor, step_ns, imu, log) || looks_back;
  }
  if (had_limit && !clips_[0].limit() && !clips_[1].limit()) log.Retract(Fault::kImuClipped);
  return looks_back;
}

// The error of a held reading is a random walk.
void ImuFaults::DistrustHeld(int sensor, TimeNs step_ns, ImuBuffer& imu, FaultLog& log) {
  const ImuSample& sample = imu.samples().back();
  const double held_s =
      holds_[sensor].Add(sensor == 0 ? sample.gyro : sample.accel, ToSeconds(step_ns));
  if (held_s == 0) return;
  imu.AddExtraVariance(
      sample.t_ns - step_ns, sample.t_ns,
      OnSensor(sensor, Vec3::Ones()).cwiseProduct(UnseenWalk() * held_s).cwiseAbs2());
  log.Note(Fault::kImuHeld, sample.t_ns - ToNanoseconds(held_s), sample.t_ns);
}

// What a clipped reading lacks is taken to be about the limit again, all through the spell.
bool ImuFaults::DistrustClipped(int sensor, TimeNs step_ns, ImuBuffer& imu, FaultLog& log) {
  const ImuSample& sample = imu.samples().back();
  const Vec3& reading = sensor == 0 ? sample.gyro : sample.accel;
  const bool knew_limit = clips_[sensor].limit().has_value();
  const Eigen::Vector3i clipped = clips_[sensor].Add(reading, ToSeconds(step_ns));
  if (clipped.isZero()) return false;
  // Either way, the weights of a spell's samples add up to the square of their count.
  const Eigen::Vector3i weights =
      knew_limit ? Eigen::Vector3i((2 * clipped.array() - 1).max(0)) : clipped;
  const TimeNs begin_ns = sample.t_ns - step_ns * (knew_limit ? 1 : clipped.maxCoeff());
  imu.AddExtraVariance(begin_ns, sample.t_ns,
                       OnSensor(sensor, reading.cwiseAbs2().cwiseProduct(weights.cast<double>()) *
                                            ToSeconds(step_ns)));
  log.Note(Fault::kImuClipped, begin_ns, sample.t_ns);
  if (knew_limit) return false;
  log.Explain(Fault::kImuClipped, fmt::format("at {:.3g} {}", reading.cwiseAbs().maxCoeff(),
                                              sensor == 0 ? "rad/s" : "m/s^2"));
  return true;
}

}  // namespace haltere
