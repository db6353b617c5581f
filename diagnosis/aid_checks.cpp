#include "haltere/diagnosis/aid_checks.h"

#include <GeographicLib/Geodesic.hpp>
#include <fmt/format.h>

#include "haltere/datasets/sequences/imu_reader.h"
#include "haltere/diagnosis/signal_match.h"

namespace haltere {
namespace {

// GPS time is 18 s ahead of UTC.
constexpr double kMostAidLagS = 20;
constexpr double kLeastExplainedShare = 0.6;

// Times count from the IMU's first sample.
struct InertialSignals {
  explicit InertialSignals(const Subject& subject) {
    ImuReader reader(subject.sequence.ImuData(), subject.imu_format);
    std::vector<ImuSample> samples;
    Vec3 sum = Vec3::Zero();
    while (reader.next()) sum += samples.emplace_back(reader.Take()).accel;
    up_imu = sum.normalized();
    first_ns = samples.front().t_ns;
    last_ns = samples.back().t_ns;
    for (const ImuSample& sample : samples) {
      turn_rate.Add(SecondsOf(sample.t_ns), sample.gyro.dot(up_imu) * up_imu);
      force.Add(SecondsOf(sample.t_ns), sample.accel);
    }
  }

  double SecondsOf(TimeNs t_ns) const { return ToSeconds(t_ns - first_ns); }

  TimeNs first_ns = 0;
  TimeNs last_ns = 0;
  Vec3 up_imu;
  RunningIntegral turn_rate;
  RunningIntegral force;
};

// What a sensor says of a vehicle's motion.
struct GroundMotion {
  std::string sensor;
  TimeNs first_ns;
  TimeNs last_ns;
  std::vector<IntervalMean> turn_rates;
  std::vector<double> speeds_mps;  ///< Over the same intervals.
  const char* turn_cure;
  const char* speed_cure;
  std::optional<Vec3> left_imu;
};

GroundMotion MotionOf(const WheelRecord& wheels, const InertialSignals& imu) {
  constexpr double kMeanOverS = 0.25;
  GroundMotion motion{"wheel0",
                      wheels.samples.front().t_ns,
                      wheels.samples.back().t_ns,
                      {},
                      {},
                      "it must be in rad/s and positive to the left",
                      "it must be in m/s and positive along the x of its T_BS",
                      wheels.T_imu_axle.rotation * Vec3::UnitY()};
  RunningIntegral readings;
  for (const auto& [t_ns, speed_mps, turn_rate_radps] : wheels.samples)
    readings.Add(imu.SecondsOf(t_ns), {speed_mps, turn_rate_radps, 0});
  double last_s = -HUGE_VAL;
  for (const WheelSample& sample : wheels.samples) {
    const double t_s = imu.SecondsOf(sample.t_ns);
    const std::optional<Vec3> mean =
        t_s >= last_s + kMeanOverS ? readings.MeanOver(t_s, t_s + kMeanOverS) : std::nullopt;
    if (!mean) continue;
    last_s = t_s;
    motion.turn_rates.push_back({t_s, t_s + kMeanOverS, mean->y()});
    motion.speeds_mps.push_back(mean->x());
  }
  return motion;
}

// From the change of the course between successive legs.
GroundMotion MotionOf(const GnssRecord& gnss, const InertialSignals& imu) {
  constexpr double kShortestLegS = 0.9;
  constexpr double kLongestLegS = 3;
  constexpr double kShortestLegSigmas = 5;
  GroundMotion motion{"gnss0",
                      gnss.fixes.front().t_ns,
                      gnss.fixes.back().t_ns,
                      {},
                      {},
                      "check the signs and the order of latitude and longitude",
                      "latitude and longitude must be in degrees, in that order"};
  struct Leg {
    double middle_s;
    double azimuth_deg;
    double speed_mps;
  };
  std::optional<Leg> before;
  const GnssFix* from = &gnss.fixes.front();
  for (const GnssFix& to : gnss.fixes) {
    const double duration_s = ToSeconds(to.t_ns - from->t_ns);
    if (duration_s < kShortestLegS) continue;
    double length_m = 0;
    double azimuth_deg = 0;
    double arriving_deg = 0;
    GeographicLib::Geodesic::WGS84().Inverse(
        from->antenna.latitude_deg, from->antenna.longitude_deg, to.antenna.latitude_deg,
        to.antenna.longitude_deg, length_m, azimuth_deg, arriving_deg);
    from = &to;
    const Leg leg{imu.SecondsOf(to.t_ns) - duration_s / 2, azimuth_deg, length_m / duration_s};
    const bool has_course =
        duration_s < kLongestLegS && length_m > kShortestLegSigmas * to.sigmas_m.x();
    if (before && has_course) {
      const double left_rad =
          std::remainder(before->azimuth_deg - azimuth_deg, 360) * kRadiansPerDegree;
      motion.turn_rates.push_back(
          {before->middle_s, leg.middle_s, left_rad / (leg.middle_s - before->middle_s)});
      motion.speeds_mps.push_back((before->speed_mps + leg.speed_mps) / 2);
    }
    before = has_course ? std::optional(leg) : std::nullopt;
  }
  return motion;
}

// In a turn, the accelerometer feels the speed times the turn rate.
Finding CheckSpeed(const GroundMotion& motion, const InertialSignals& imu) {
  std::vector<IntervalMean> centripetal = motion.turn_rates;
  for (std::size_t i = 0; i < centripetal.size(); ++i) centripetal[i].value *= motion.speeds_mps[i];
  const std::optional<SignalMatch> match = MatchSignal(centripetal, imu.force, 0);
  if (!match || match->explained_share < kLeastExplainedShare / 2)
    return {Severity::kUnknown, motion.sensor + "'s speed", "the turns are too gentle to show it"};
  const double ratio =
      1 / (motion.left_imu ? match->slope.dot(*motion.left_imu) : match->slope.norm());
  if (ratio > 0.67 && ratio < 1.5)
    return {Severity::kPassed, motion.sensor + "'s speed fits the accelerometer"};
  return {Severity::kFault, motion.sensor + "'s speed has a wrong unit or sign",
          fmt::format("it is {:.2g} times what the accelerometer shows in the turns", ratio),
          motion.speed_cure};
}

Finding CheckMotion(const GroundMotion& motion, const InertialSignals& imu) {
  const std::string& sensor = motion.sensor;
  if (motion.last_ns < imu.first_ns || motion.first_ns > imu.last_ns) {
    return {Severity::kFault, sensor + " is on another clock than the IMU",
            fmt::format("its stamps begin {:+.1f} s from the IMU's, and the two never overlap",
                        imu.SecondsOf(motion.first_ns)),
            "stamp it in nanoseconds on the IMU's clock"};
  }
  const std::optional<SignalMatch> match =
      MatchSignal(motion.turn_rates, imu.turn_rate, kMostAidLagS);
  if (!match || match->explained_share < kLeastExplainedShare)
    return {Severity::kUnknown, sensor + "'s units, signs and clock",
            "its turns do not follow the gyro's: the rig goes straight, hardly moves, or is no "
            "vehicle"};
  constexpr double kLeastLagS = 0.09;
  if (std::abs(match->lag_s) > kLeastLagS &&
      1 - match->explained_share < (1 - match->explained_share_without_lag) / 2) {
    return {Severity::kFault, sensor + "'s clock is off",
            fmt::format("it turns as the gyro does {:+.2f} s later", match->lag_s),
            fmt::format("add {:+.2f} s to its stamps", match->lag_s)};
  }
  // Noise in the sensor flattens the slope by the share that is explained.
  const double ratio = match->explained_share / match->slope.dot(imu.up_imu);
  if (ratio < 0.5 || ratio > 2)
    return {Severity::kFault, sensor + "'s turn rate has a wrong unit or sign",
            fmt::format("it is {:.2g} times the gyro's", ratio), motion.turn_cure};
  return CheckSpeed(motion, imu);
}

}  // namespace

Findings AidFindings(const Subject& subject) {
  const auto& [wheels, gnss] = subject.aids;
  Findings findings;
  if (wheels.samples.empty() && gnss.fixes.empty()) return findings;
  const InertialSignals imu(subject);
  if (!wheels.samples.empty()) findings.push_back(CheckMotion(MotionOf(wheels, imu), imu));
  if (!gnss.fixes.empty()) findings.push_back(CheckMotion(MotionOf(gnss, imu), imu));
  return findings;
}

}  // namespace haltere
