#include "haltere/calibration/verdict.h"

#include <algorithm>
#include <array>
#include <string_view>

#include <fmt/format.h>

#include "haltere/core/numerics.h"
#include "haltere/core/so3.h"

namespace haltere {
namespace {

constexpr const char* kTurnCure =
    "turn the rig back and forth about all three axes, by 30 degrees or more";
constexpr const char* kSweepCure =
    "sweep the camera left and right, and up and down, while walking past near things";

struct Demand {
  std::string_view name;  ///< Part of a CalibratedValue's.
  const char* subject;
  double most_sigma;  ///< In its unit; for pixels, as a share of the focal length.
  bool is_essential;
  const char* cure;
};

// An essential value must be good, at three sigmas, for odometry to start from it without loss.
constexpr std::array<Demand, 11> kDemands = {{
    {"focal_length", "the focal length", 0.0033, true, kSweepCure},
    {".cx", "the principal point", 0.005, true, kSweepCure},
    {".cy", "the principal point", 0.005, true, kSweepCure},
    {".turn_", "the camera's rotation", 0.2, true, kTurnCure},
    {"time_offset_drift", "the clocks' drift", 0.05, false,
     "record for longer, and keep turning the rig"},
    {"time_offset", "the time offset", 0.7, true, "start and stop turns quickly"},
    {"baseline", "the stereo baseline", 2, true,
     "accelerate the rig sideways and up and down, near things"},
    {".position_", "the camera's position on the IMU", 10, false,
     "turn the rig briskly about all three axes, near things"},
    {"readout_time", "the readout time", 1.5, false, "start and stop turns quickly"},
    {"gyro.gain", "the gyro's scale and alignment", 0.003, false, kTurnCure},
    {"accelerometer.gain", "the accelerometer's scale and alignment", 0.003, false,
     "tilt the rig so that each of its axes points up for a while"},
}};

}  // namespace

std::optional<Shortcoming> JudgeTurns(std::span<const ImuSample> imu) {
  constexpr TimeNs kBlockNs = 200'000'000;
  // Less hides in the tracks' drift.
  constexpr double kLeastRateRadps = 0.02;
  std::vector<Vec3> rates;
  Vec3 sum = Vec3::Zero();
  for (std::size_t first = 0, i = 0; i < imu.size(); ++i) {
    sum += imu[i].gyro;
    if (imu[i].t_ns - imu[first].t_ns < kBlockNs) continue;
    rates.emplace_back(sum / static_cast<double>(i + 1 - first));
    sum.setZero();
    first = i + 1;
    if (first == imu.size()) break;
  }
  const auto count = static_cast<double>(std::max<std::size_t>(rates.size(), 1));
  Vec3 mean = Vec3::Zero();
  for (const Vec3& rate : rates) mean += rate / count;
  Mat3 scatter = Mat3::Zero();
  for (const Vec3& rate : rates) scatter += (rate - mean) * (rate - mean).transpose() / count;
  const Vec3 spreads = SymmetricEigenpairs(scatter).values.cwiseMax(0).cwiseSqrt();
  if (spreads[1] >= kLeastRateRadps) return std::nullopt;
  return Shortcoming{
      fmt::format(
          "the rig {}: its rate varies by {:.1f} and {:.1f} deg/s about its two busiest axes",
          spreads[2] < kLeastRateRadps ? "hardly turns" : "turns about one axis only",
          spreads[2] / kRadiansPerDegree, spreads[1] / kRadiansPerDegree),
      fmt::format("{}, while moving it", kTurnCure), true};
}

std::vector<Shortcoming> JudgePass(const CalibrationPass& pass) {
  // A pass starts from the one before, so it should find the same again.
  constexpr double kMostMoveSigmas = 4;
  const double focal_px = pass.calibration.cameras[0].model.intrinsics()[0];
  std::vector<Shortcoming> shortcomings;
  std::vector<std::string_view> subjects;
  for (const CalibratedValue& value : pass.values) {
    const auto* demand = std::ranges::find_if(
        kDemands, [&](const Demand& it) { return value.name.find(it.name) != std::string::npos; });
    if (demand == kDemands.end() || std::ranges::count(subjects, demand->subject) > 0) continue;
    const double most = demand->most_sigma * (value.unit == "px" ? focal_px : 1);
    const double moved = std::abs(value.value - value.given);
    const bool is_unsettled = demand->is_essential && moved > kMostMoveSigmas * most;
    if (value.sigma <= most && !is_unsettled) continue;
    subjects.emplace_back(demand->subject);
    shortcomings.push_back(
        {fmt::format("{} is undetermined: {} {} by {:.2g}{}{}", demand->subject, value.name,
                     is_unsettled ? "still moved" : "is uncertain",
                     is_unsettled ? moved : value.sigma, value.unit.empty() ? "" : " ", value.unit),
         demand->cure, demand->is_essential});
  }
  return shortcomings;
}

Shortcoming FailureToFollow(std::string what) {
  return {std::move(what),
          fmt::format("in a well-lit, textured place, {}, and {}, for 30 s or more", kSweepCure,
                      kTurnCure),
          true};
}

}  // namespace haltere
