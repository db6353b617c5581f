#include "haltere/calibration/verdict.h"

#include <algorithm>
#include <array>
#include <string_view>

#include <fmt/format.h>

#include "haltere/core/camera_list.h"
#include "haltere/core/camera_overlap.h"
#include "haltere/core/numerics.h"
#include "haltere/core/so3.h"

namespace haltere {
namespace {

constexpr const char* kRotationCure =
    "turn the rig back and forth about all three axes, by 30 degrees or more";
constexpr const char* kSweepCure =
    "sweep the camera left and right, and up and down, while walking past near things";

struct Demand {
  std::string_view name;  ///< Part of a CalibratedValue's.
  const char* subject;
  // In its unit; for pixels, as a share of the focal length.
  double good_sigma;
  double usable_sigma;  ///< What a run can still mend.
  const char* cure;
};

constexpr double kAnySigma = HUGE_VAL;
constexpr const char* kJerkCure = "start and stop turns quickly";

constexpr std::array<Demand, 11> kDemands = {{
    {"focal_length", "the focal length", 0.0033, 0.01, kSweepCure},
    {".cx", "the principal point", 0.005, 0.02, kSweepCure},
    {".cy", "the principal point", 0.005, 0.02, kSweepCure},
    {".turn_", "the camera's rotation", 0.2, 1, kRotationCure},
    {"time_offset_drift", "the clocks' drift", 0.05, kAnySigma,
     "record for longer, and keep turning the rig"},
    {"time_offset", "the time offset", 0.7, 5, kJerkCure},
    {"baseline", "the stereo baseline", 1, 3,
     "accelerate the rig sideways and up and down, near things"},
    {".position_", "the camera's position on the IMU", 10, kAnySigma,
     "turn the rig briskly about all three axes, near things"},
    {"readout_time", "the readout time", 1.5, kAnySigma, kJerkCure},
    {"gyro.gain", "the gyro's scale and alignment", 0.003, kAnySigma, kRotationCure},
    {"accelerometer.gain", "the accelerometer's scale and alignment", 0.003, kAnySigma,
     "tilt the rig so that each of its axes points up for a while"},
}};

struct Shortfall {
  const CalibratedValue* value = nullptr;
  double size = 0;  ///< In the demand's measure.
  bool is_a_move = false;
};

// Between cameras with no view in common, it sets no scale and is a lever arm like any other.
bool IsNoStereoBaseline(const Calibration& calibration, const CalibratedValue& value) {
  const std::vector<CameraCalibration>& cameras = calibration.cameras;
  for (int camera = 1; camera < std::ssize(cameras); ++camera) {
    if (value.name == CameraName(cameras, camera) + ".baseline")
      return !ViewsOverlap(cameras.front(), cameras[camera]);
  }
  return false;
}

// A pass starts from the one before, so a value that a run could not mend should stay put.
Shortfall LargestShortfall(const CalibrationPass& pass, const Demand& demand) {
  const double focal_px = pass.calibration.cameras[0].model.intrinsics()[0];
  Shortfall worst;
  for (const CalibratedValue& value : pass.values) {
    const auto* first = std::ranges::find_if(
        kDemands, [&](const Demand& it) { return value.name.find(it.name) != std::string::npos; });
    if (first != &demand || IsNoStereoBaseline(pass.calibration, value)) continue;
    const double moved = demand.usable_sigma < kAnySigma ? std::abs(value.value - value.given) : 0;
    const double size = std::max(value.sigma, moved) / (value.unit == "px" ? focal_px : 1);
    if (size > worst.size) worst = {&value, size, moved > value.sigma};
  }
  return worst;
}

}  // namespace

std::optional<Shortcoming> JudgeRotations(std::span<const ImuSample> imu) {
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
  if (spreads[1] >= kLeastRateRadps) {
    // Too short a one cannot show whether its own uncertainties are honest.
    constexpr double kShortestS = 5;
    if (count * ToSeconds(kBlockNs) >= kShortestS) return std::nullopt;
    return FailureToFollow("the recording is shorter than 5 s");
  }
  return Shortcoming{
      fmt::format(
          "the rig {}: its rate varies by {:.1f} and {:.1f} deg/s about its two busiest axes",
          spreads[2] < kLeastRateRadps ? "hardly turns" : "turns about one axis only",
          spreads[2] / kRadiansPerDegree, spreads[1] / kRadiansPerDegree),
      fmt::format("{}, while moving it", kRotationCure), true};
}

std::vector<Shortcoming> JudgePass(const CalibrationPass& pass) {
  std::vector<Shortcoming> shortcomings;
  for (const Demand& demand : kDemands) {
    const auto [value, size, is_a_move] = LargestShortfall(pass, demand);
    if (size <= demand.good_sigma) continue;
    shortcomings.push_back(
        {fmt::format("{} is poorly determined: {} {} by {:.2g}{}{}", demand.subject, value->name,
                     is_a_move ? "still moved" : "is uncertain",
                     is_a_move ? std::abs(value->value - value->given) : value->sigma,
                     value->unit.empty() ? "" : " ", value->unit),
         demand.cure, size > demand.usable_sigma});
  }
  return shortcomings;
}

Shortcoming FailureToFollow(std::string what) {
  return {std::move(what),
          fmt::format("in a well-lit, textured place, {}, and {}, for 30 s or more", kSweepCure,
                      kRotationCure),
          true};
}

}  // namespace haltere
