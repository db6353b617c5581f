#include <algorithm>
#include <functional>

#include <fmt/format.h>

#include "haltere/core/camera_list.h"
#include "haltere/datasets/text/yaml_numbers.h"
#include "haltere/diagnosis/checks.h"
#include "haltere/diagnosis/rotation_fit.h"
#include "haltere/initialization/initializer_options.h"

namespace haltere {
namespace {

constexpr double kLeastMisfitRadps = 0.002;
constexpr double kMostUnexplainedShare = 0.4;
constexpr double kLeastTellingRadps = 0.05;
// Twice the median error of a rate over a tenth of a second.
constexpr double kNoisePerDensity = 10;
constexpr double kHarmlessAngleRad = 4 * kRadiansPerDegree;
constexpr double kHarmlessScaleError = 0.1;
constexpr double kHarmlessOffsetS = 0.01;

class RotationCheck {
 public:
  RotationCheck(const CameraPath& path, const Stretch& stretch, const Calibration& calibration,
                int camera, Findings& findings)
      : rotations_(path.rotations, stretch.imu),
        format_(stretch.imu_format),
        T_imu_cam_(calibration.cameras[camera].T_imu_cam),
        given_(T_imu_cam_.rotation.toRotationMatrix()),
        given_offset_s_(calibration.time_offset_s),
        gyro_density_(calibration.imu_noise.gyro_density),
        name_(CameraName(calibration.cameras, camera)),
        findings_(findings) {}

  std::optional<GyroAgreement> Run() {
    const auto freely = [&] { return rotations_.Misfit(rotations_.BestMap()); };
    const std::optional<double> free_s = BestOffset(freely, Stretch::kMarginS);
    if (!free_s) return Unknown("too few frames could be connected");
    best_ = rotations_.BestMap();
    best_misfit_ = rotations_.Misfit(best_);
    if (IsStabilized()) return std::nullopt;
    rotations_.PairAt(*free_s);
    if (best_misfit_ > kMostUnexplainedShare * rotations_.CameraSpread()) return Unrelated();

    // Rhythmic motion fits at other offsets too, with other axes; the given ones come first.
    for (const double reach_s : {0.25, Stretch::kMarginS}) {
      const auto offset_s = BestOffset([&] { return rotations_.Misfit(given_); }, reach_s);
      if (offset_s && (Fits(given_, 2) || IsNearlyGiven(rotations_.BestMap())))
        return Agree(*offset_s);
    }
    rotations_.PairAt(*free_s);
    GyroAgreement agreement = Explain();
    agreement.time_offset_s = *free_s;
    ReportOffset(*free_s, best_);
    return agreement;
  }

 private:
  // Leaves the rotations paired at the result.
  std::optional<double> BestOffset(const std::function<double()>& misfit, double reach_s) {
    std::optional<double> best_s;
    double least = HUGE_VAL;
    for (const auto& [step_s, span_s] : {std::pair(0.01, reach_s), std::pair(0.001, 0.01)}) {
      const double centre_s = best_s.value_or(given_offset_s_);
      for (auto step = -std::lround(span_s / step_s); step <= std::lround(span_s / step_s);
           ++step) {
        const double offset_s = centre_s + static_cast<double>(step) * step_s;
        if (!rotations_.PairAt(offset_s)) continue;
        // Of offsets that fit alike, the nearest.
        const double cost =
            (misfit() + kLeastMisfitRadps) * (1 + 0.2 * std::abs(offset_s - given_offset_s_));
        if (cost < least) best_s = offset_s;
        least = std::min(least, cost);
      }
    }
    if (best_s) rotations_.PairAt(*best_s);
    return best_s;
  }

  // A wrong time offset hides the quick part too, so it must be missing at every offset.
  bool IsStabilized() {
    constexpr double kMostQuickShare = 0.55;
    constexpr double kLeastSlowShare = 0.7;
    const auto quick_miss = [&] {
      return std::abs(1 - rotations_.QuickAndSlowShares(given_).first);
    };
    if (!BestOffset(quick_miss, Stretch::kMarginS) ||
        !BestOffset([&] { return rotations_.Misfit(given_); }, Stretch::kMarginS))
      return false;
    // Other axes would explain it too, as would a noisy gyro.
    const double misfit = rotations_.Misfit(given_);
    if (best_misfit_ < misfit / 2 || misfit < kNoisePerDensity * gyro_density_) return false;
    const double slow = rotations_.QuickAndSlowShares(given_).second;
    BestOffset(quick_miss, Stretch::kMarginS);
    const double quick = rotations_.QuickAndSlowShares(given_).first;
    if (std::abs(1 - slow) > 1 - kLeastSlowShare || quick > kMostQuickShare * slow ||
        rotations_.CameraSpread() < kLeastTellingRadps)
      return false;
    findings_.push_back(
        {Severity::kFault, name_ + "'s images are stabilized",
         fmt::format(
             "they show {:.0f}% of the gyro's slow turns, but only {:.0f}% of its quick ones",
             100 * slow, 100 * quick),
         "turn the camera's optical and electronic stabilization off"});
    return true;
  }

  bool Fits(const Mat3& map, double ratio) const {
    return rotations_.Misfit(map) < ratio * best_misfit_ + kLeastMisfitRadps;
  }

  static double AngleBetween(const Mat3& a, const Mat3& b) {
    const double trace = a.cwiseProduct(b).sum() / (ScaleOfMap(a) * ScaleOfMap(b));
    return std::acos(std::clamp((trace - 1) / 2, -1.0, 1.0));
  }

  bool IsNearlyGiven(const Mat3& map) const {
    return Fits(map, 2) && AngleBetween(map, given_) < kHarmlessAngleRad &&
           std::abs(ScaleOfMap(map) - 1) < kHarmlessScaleError;
  }

  std::optional<GyroAgreement> Unknown(const std::string& why) {
    findings_.push_back({Severity::kUnknown, name_ + " could not be compared with the gyro", why});
    return std::nullopt;
  }

  std::optional<GyroAgreement> Unrelated() {
    const bool is_still = rotations_.CameraSpread() < kLeastTellingRadps &&
                          rotations_.GyroSpread() < 10 * kLeastTellingRadps;
    if (is_still || best_misfit_ < kNoisePerDensity * gyro_density_)
      return Unknown("the rig turned too little");
    findings_.push_back(
        {Severity::kFault,
         fmt::format("the gyro and {}'s rotation disagree, whatever the axes", name_),
         fmt::format(
             "the camera's rate varies by {:.3f} rad/s and the gyro's by {:.3f}, and no time "
             "offset within {} s relates them",
             rotations_.CameraSpread(), rotations_.GyroSpread(), Stretch::kMarginS),
         "check that both are from one recording and one clock, that each gyro axis works, and the "
         "intrinsics"});
    return std::nullopt;
  }

  GyroAgreement Agree(double offset_s) {
    GyroAgreement agreement{offset_s, T_imu_cam_.rotation, Mat3::Identity(),
                            rotations_.Bias(given_)};
    findings_.push_back({Severity::kPassed, fmt::format("the gyro and {}'s rotation agree", name_),
                         fmt::format("{} is unexplained, at a time offset of {:+.0f} ms",
                                     Unexplained(given_), 1e3 * offset_s)});
    ReportOffset(offset_s, given_);
    return agreement;
  }

  std::string Unexplained(const Mat3& map) const {
    return fmt::format("{:.0f}%", 100 * rotations_.Misfit(map) / rotations_.CameraSpread());
  }

  void ReportOffset(double offset_s, const Mat3& map) {
    const double change_s = offset_s - given_offset_s_;
    const double misfit = rotations_.Misfit(map);
    const std::string unexplained = Unexplained(map);
    const double clear_ratio =
        1 + 4 / std::sqrt(rotations_.count());  // Few rotations fit by chance.
    if (std::abs(change_s) < kHarmlessOffsetS || !rotations_.PairAt(given_offset_s_) ||
        rotations_.Misfit(map) < clear_ratio * misfit + kLeastMisfitRadps / 2) {
      return;
    }
    const bool is_found_by_run = std::abs(change_s) < InitializerOptions().time_offset_search_s;
    findings_.push_back(
        {is_found_by_run ? Severity::kWarning : Severity::kFault, DescribeOffsetChange(change_s),
         fmt::format(
             "a time offset of {:+.0f} ms (t_imu = t_cam + offset) leaves {} of the rotation "
             "unexplained, and the given one {}",
             1e3 * offset_s, unexplained, Unexplained(map)),
         fmt::format("set time_offset_s={:.3f}", offset_s)});
  }

  // The gyro reads `wrong` times what it should, on a rig with this extrinsic rotation.
  GyroAgreement Blame(const std::string& what, const std::string& cure, const Mat3& wrong,
                      const Mat3& R_imu_cam) {
    const Mat3 map = wrong * R_imu_cam;
    findings_.push_back(
        {Severity::kFault, what,
         fmt::format("{} of {}'s rotation is unexplained as given, and {} when cured",
                     Unexplained(given_), name_, Unexplained(map)),
         cure});
    return {0, Quat(R_imu_cam), wrong.inverse(), wrong.inverse() * rotations_.Bias(map)};
  }

  GyroAgreement BlameScale(double scale) {
    // Takes in any other fault of the axes, which shows once this one is cured.
    const Mat3 wrong = best_ * given_.transpose();
    for (const auto& [unit, name] :
         {std::pair(GyroUnit::kDegrees, "deg/s"), std::pair(GyroUnit::kMillidegrees, "mdeg/s"),
          std::pair(GyroUnit::kRadians, "rad/s")}) {
      if (std::abs(scale * SizeOf(unit) / SizeOf(format_.gyro_unit) - 1) < kHarmlessScaleError) {
        return Blame(fmt::format("the gyro's unit is {}", name),
                     fmt::format("set imu.gyro_unit={}", name), wrong, given_);
      }
    }
    return Blame(fmt::format("the gyro turns {:.3g} times as far as {}", scale, name_),
                 "check the gyro's range setting, and the camera's focal length", wrong, given_);
  }

  GyroAgreement BlameAxes(const Mat3& wrong) {
    const std::string axes = FormatAxes(wrong.transpose() * ParseAxes(format_.gyro_axes).value());
    return Blame("the gyro and the camera's rotation disagree: a gyro axis is negated or swapped",
                 fmt::format("set imu.gyro_axes={}", axes), wrong, given_);
  }

  GyroAgreement Explain() {
    const double scale = ScaleOfMap(best_);
    if (std::abs(scale - 1) > kHarmlessScaleError) return BlameScale(scale);
    const std::vector<Mat3> mappings = AxisMappings();
    const auto misfit_of = [&](const Mat3& axes) { return rotations_.Misfit(axes * given_); };
    const Mat3 axes = std::ranges::min(mappings, {}, misfit_of);
    // For a camera turned by a right angle, the inverse is close to two negated axes.
    if (Fits(given_.transpose(), 2) &&
        rotations_.Misfit(given_.transpose()) < 1.3 * misfit_of(axes)) {
      return Blame(fmt::format("{}'s extrinsics are inverted: the inverse fits the motion", name_),
                   "set T_BS, or T_imu_cam in a Kalibr file, to " +
                       FormatFlatTransform(T_imu_cam_.Inverse()),
                   Mat3::Identity(), given_.transpose());
    }
    if (Fits(axes * given_, 2) || best_.determinant() < 0) return BlameAxes(axes);
    return Blame(fmt::format("{}'s extrinsic rotation is wrong by {:.0f} degrees", name_,
                             AngleBetween(best_, given_) / kRadiansPerDegree),
                 "set initializer.extrinsic_rotation_known=false, or calibrate again",
                 Mat3::Identity(), best_ / scale);
  }

  RotationComparison rotations_;
  const ImuFormat& format_;
  Pose T_imu_cam_;
  Mat3 given_;
  double given_offset_s_;
  double gyro_density_;
  std::string name_;
  Findings& findings_;
  Mat3 best_ = Mat3::Identity();
  double best_misfit_ = 0;
};

}  // namespace

std::optional<GyroAgreement> CheckRotation(const CameraPath& path, const Stretch& stretch,
                                           const Calibration& calibration, int camera,
                                           Findings& findings) {
  return RotationCheck(path, stretch, calibration, camera, findings).Run();
}

}  // namespace haltere
