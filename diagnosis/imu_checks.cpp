#include <utility>

#include <fmt/format.h>

#include "haltere/core/quantile.h"
#include "haltere/core/so3.h"
#include "haltere/core/state.h"
#include "haltere/diagnosis/checks.h"

namespace haltere {
namespace {

/// The lengths of one sensor's readings.
class Magnitudes {
 public:
  Magnitudes(const ImuProfile& imu, Vec3 ImuBlock::*sensor) {
    for (const ImuBlock& block : imu.blocks) lengths_.push_back((block.*sensor).norm());
  }

  double At(double share) const { return Quantile(lengths_, share); }
  bool AreNear(double value) const { return std::abs(At(0.5) / value - 1) < 0.3; }
  bool AreSteadyAt(double value) const {
    return AreNear(value) && At(0.75) - At(0.25) < 0.15 * value;
  }

 private:
  std::vector<double> lengths_;
};

// Racing drones average twice gravity, so only what no motion explains is a fault.
bool ShowsGravity(const Magnitudes& accel) { return accel.At(0.5) > 4 && accel.At(0.5) < 50; }

std::optional<Finding> SwappedColumns(const ImuProfile& imu, const Magnitudes& gyro,
                                      const Magnitudes& accel) {
  const bool is_steady = accel.AreSteadyAt(kGravity) || accel.AreSteadyAt(1);
  const bool gyro_has_gravity = gyro.AreSteadyAt(kGravity) || (gyro.AreSteadyAt(1) && !is_steady);
  if (accel.AreSteadyAt(kGravity) || !gyro_has_gravity) return std::nullopt;
  if (ShowsGravity(accel) && !gyro.AreSteadyAt(kGravity)) return std::nullopt;
  return Finding{
      Severity::kFault,
      imu.path.string() + ": the accelerometer's and the gyro's columns are in swapped order",
      fmt::format("the columns read as the gyro hold a steady {:.3g}, as gravity would, and those "
                  "read as the accelerometer {:.3g}",
                  gyro.At(0.5), accel.At(0.5)),
      imu.format.order == ImuOrder::kGyroFirst ? "set imu.order=accel_first"
                                               : "set imu.order=gyro_first"};
}

Finding AccelUnitFinding(const ImuProfile& imu, const Magnitudes& accel) {
  const std::string evidence = fmt::format(
      "its median reading comes to {:.3g} m/s^2, where gravity alone gives 9.81", accel.At(0.5));
  const std::string subject = imu.path.string() + ": the accelerometer";
  for (const auto& [unit, name] :
       {std::pair(AccelUnit::kG, "g"), std::pair(AccelUnit::kMilliG, "mg"),
        std::pair(AccelUnit::kMetres, "m/s2")}) {
    if (accel.AreNear(kGravity * SizeOf(imu.format.accel_unit) / SizeOf(unit))) {
      return {Severity::kFault, fmt::format("{}'s unit is {}", subject, name), evidence,
              fmt::format("set imu.accel_unit={}", name)};
    }
  }
  return {Severity::kFault, subject + " does not show gravity", evidence,
          "record its raw readings in m/s^2, with gravity left in"};
}

// In a frame that does not turn, the accelerations average out over seconds and leave gravity.
std::optional<Finding> AccelGainFinding(const ImuProfile& imu, const ImuIntrinsics& intrinsics) {
  constexpr double kSpanS = 3;
  constexpr double kMostError = 0.08;   // More than any bias explains.
  constexpr double kMostTurnRad = 0.4;  // Per block, which blurs a faster turn.
  const Mat3 unmixing = intrinsics.accel.inverse();
  std::vector<double> gains;
  Quat rotation = Quat::Identity();
  Vec3 velocity = Vec3::Zero();
  double span_s = 0;
  for (std::size_t i = 1; i < imu.blocks.size(); ++i) {
    const double step_s = ToSeconds(imu.blocks[i].t_ns - imu.blocks[i - 1].t_ns);
    const Vec3 turn = (imu.blocks[i - 1].gyro + imu.blocks[i].gyro) * (step_s / 2);
    if (turn.norm() > kMostTurnRad) {
      velocity.setZero();
      span_s = 0;
      continue;
    }
    rotation *= Exp(turn);
    velocity += rotation * (unmixing * imu.blocks[i].accel) * step_s;
    span_s += step_s;
    if (span_s >= kSpanS)
      gains.push_back(std::exchange(velocity, Vec3::Zero()).norm() /
                      (kGravity * std::exchange(span_s, 0)));
  }
  if (gains.size() < 2 ||
      (Quantile(gains, 0.25) < 1 + kMostError && Quantile(gains, 0.75) > 1 - kMostError))
    return std::nullopt;
  return Finding{Severity::kWarning, imu.path.string() + ": the accelerometer's gain is wrong",
                 fmt::format("gravity reads {:.3g} m/s^2, or {:.2f} times too {}",
                             kGravity * Median(gains), std::max(Median(gains), 1 / Median(gains)),
                             Median(gains) > 1 ? "much" : "little"),
                 "check the range that its driver assumes"};
}

Finding GyroUnitFinding(const ImuProfile& imu, const Magnitudes& gyro) {
  constexpr double kMostDegreesPerSecond = 500;
  const char* name = gyro.At(0.5) > kMostDegreesPerSecond ? "mdeg/s" : "deg/s";
  return {Severity::kFault, fmt::format("{}: the gyro's unit is {}", imu.path.string(), name),
          fmt::format("as rad/s, its median rate would be {:.3g}, or {:.1f} turns a second",
                      gyro.At(0.5), gyro.At(0.5) / (2 * std::numbers::pi)),
          fmt::format("set imu.gyro_unit={} (or rad/s, if the rig does spin so fast)", name)};
}

}  // namespace

void CheckImuUnits(const ImuProfile& imu, const ImuFormat& given, const ImuIntrinsics& intrinsics,
                   Findings& findings) {
  if (imu.blocks.empty()) return;
  const Magnitudes gyro(imu, &ImuBlock::gyro);
  const Magnitudes accel(imu, &ImuBlock::accel);
  if (const std::optional<Finding> swapped = SwappedColumns(imu, gyro, accel)) {
    findings.push_back(*swapped);
    return;
  }
  const std::size_t before = findings.size();
  if (!ShowsGravity(accel)) findings.push_back(AccelUnitFinding(imu, accel));
  if (given.gyro_unit == GyroUnit::kAuto && (gyro.At(0.5) > 4 || gyro.At(0.9) > 15)) {
    findings.push_back(GyroUnitFinding(imu, gyro));
  }
  if (findings.size() > before) return;
  if (const std::optional<Finding> gain = AccelGainFinding(imu, intrinsics))
    return findings.push_back(*gain);
  findings.push_back({Severity::kPassed, "the IMU's units are plausible",
                      fmt::format("medians of {:.2f} rad/s and {:.2f} m/s^2, at {:.0f} Hz",
                                  gyro.At(0.5), accel.At(0.5), imu.rate_hz)});
}

void CheckImuRate(const ImuProfile& imu, Findings& findings) {
  constexpr double kLeastRateHz = 45;
  if (imu.rate_hz > 0 && imu.rate_hz < kLeastRateHz) {
    findings.push_back({Severity::kWarning, imu.path.string() + ": the IMU's rate is low",
                        fmt::format("{:.3g} Hz", imu.rate_hz), "record at 100 Hz or more"});
  }
}

}  // namespace haltere
