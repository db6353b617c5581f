#include "haltere/rig/calibrated_values.h"

#include <array>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/core/camera_list.h"
#include "haltere/rig/corrected_rig.h"

namespace haltere {
namespace {

constexpr std::array<char, 3> kAxisNames = {'x', 'y', 'z'};

// How a part of the correction reads: given + per_step * correction.
struct Reading {
  std::string name;
  const char* unit;
  double given;
  double per_step = 1;
};

std::string CoefficientName(Lens lens, int index) {
  switch (lens) {
    case Lens::kEquidistant:
      return fmt::format("k{}", index + 1);
    case Lens::kFov:
      return "w";
    case Lens::kUnified:
      return std::array{"xi", "k1", "k2", "p1", "p2"}.at(index);
    case Lens::kExtendedUnified:
      return std::array{"alpha", "beta"}.at(index);
    case Lens::kDoubleSphere:
      return std::array{"xi", "alpha"}.at(index);
    default:
      return std::array{"k1", "k2", "p1", "p2", "k3"}.at(index);
  }
}

Reading GainReading(const CorrectedRig& given, int index) {
  const auto [row, column] = kGainEntries.at(index);
  return {fmt::format("{}.gain_{}{}", row < 3 ? "gyro" : "accelerometer", kAxisNames.at(row % 3),
                      kAxisNames.at(column % 3)),
          "", given.given_gains()[index]};
}

// `i` counts within the group.
Reading ReadingOf(const CorrectedRig& given, const CorrectionGroup& group, int i) {
  const CameraCalibration& camera = given.given().cameras[group.camera];
  const Vec<4>& pinhole = camera.model.intrinsics();
  const auto named = [&](std::string_view name) {
    return fmt::format("{}.{}", CameraName(given.given().cameras, group.camera), name);
  };
  const auto rotation = [&](int axis) {
    return Reading{named(fmt::format("turn_{}", kAxisNames.at(axis))), "deg", 0,
                   1 / kRadiansPerDegree};
  };
  switch (group.kind) {
    case GroupKind::kTimeOffset:
      return {"time_offset", "ms", 1e3 * given.given().time_offset_s, 1e3};
    case GroupKind::kDrift:
      return {"time_offset_drift", "ms/s", 1e3 * given.given().time_offset_drift, 1e3};
    case GroupKind::kMountPosition:
      return {named(fmt::format("position_{}", kAxisNames.at(i))), "mm",
              1e3 * camera.T_imu_cam.position[i], 1e3};
    case GroupKind::kMountRotation:
      return rotation(i);
    case GroupKind::kBaseline:
      return {named("baseline"), "mm", 1e3 * given.geometry().GivenBaselineM(group.camera), 1e3};
    case GroupKind::kRelativePose:
      return i < 2 ? Reading{named(fmt::format("across_{}", i + 1)), "mm", 0, 1e3}
                   : rotation(i - 2);
    case GroupKind::kStampShift:
      return {named("time_offset"), "ms", 1e3 * camera.stamp_shift_s, 1e3};
    case GroupKind::kPinhole:
      return {named(std::array{"focal_length", "fy_minus_fx", "cx", "cy"}.at(i)), "px",
              i == 1 ? pinhole[1] - pinhole[0] : pinhole[i]};
    case GroupKind::kDistortion: {
      const CorrectedLens& lens = given.lens(group.camera);
      const int index = lens.first_coefficient() + i;
      return {named(CoefficientName(camera.model.lens(), index)), "",
              CoefficientsOf(camera.model)[index], lens.coefficients_per_px()[i]};
    }
    case GroupKind::kReadout:
      return {named("readout_time"), "ms", 1e3 * camera.readout_time_s, 1e3};
    case GroupKind::kGyro:
    case GroupKind::kAccel:
      break;
  }
  return GainReading(given, group.indices[i] - given.layout().Gains().start);
}

CalibratedValue ValueOf(const CorrectedRig& given, const CorrectionGroup& group, int i,
                        const Correction& correction, const CalibrationGate& gate) {
  const int index = group.indices[i];
  const Reading reading = ReadingOf(given, group, i);
  return {reading.name,
          reading.unit,
          reading.given,
          reading.given + reading.per_step * correction[index],
          reading.per_step * gate.posterior_sigmas()[index],
          gate.IsEstimated(index)};
}

// What a group is called, and the least correction that a user needs to hear of.
struct Notability {
  std::string subject;
  double least;
};

Notability NotabilityOf(const CorrectedRig& given, const CorrectionGroup& group, int i) {
  const double focal_px = given.lens(group.camera).model().intrinsics()[0];
  const std::string camera = CameraName(given.given().cameras, group.camera);
  constexpr double kRotationRad = 0.5 * kRadiansPerDegree;
  switch (group.kind) {
    case GroupKind::kTimeOffset:
      return {"the time offset", 0.01};
    case GroupKind::kDrift:
      return {"the drift between the camera's clock and the IMU's", 1e-4};
    case GroupKind::kMountPosition:
      return {"the camera's position on the IMU", 0.03};
    case GroupKind::kMountRotation:
      return {"the camera's rotation on the IMU", 2 * kRotationRad};
    case GroupKind::kBaseline:
      return {"the stereo baseline", 0.003};
    case GroupKind::kRelativePose:
      return {camera + "'s pose in the rig", i < 2 ? 0.005 : kRotationRad};
    case GroupKind::kStampShift:
      return {camera + "'s own time offset", 0.002};
    case GroupKind::kPinhole:
      return {"the lens's intrinsics", (i < 2 ? 0.01 : 0.015) * focal_px};
    case GroupKind::kDistortion:
      return {"the lens's distortion", 0.15 * focal_px};
    case GroupKind::kReadout:
      return {"the rolling shutter's readout time", 0.005};
    case GroupKind::kGyro:
      return {"the gyro's scale and alignment", 0.02};
    case GroupKind::kAccel:
      break;
  }
  return {"the accelerometer's scale and alignment", 0.02};
}

// A rotation of one camera against another may only make up for a shift of a principal point.
double ConfoundedPart(const CorrectedRig& given, const CorrectionGroup& group, int i,
                      const Correction& correction) {
  if (group.kind != GroupKind::kRelativePose || i < 2) return 0;
  double rad = 0;
  for (const int camera : {0, group.camera})
    rad += given.layout().LensOf(correction, camera).segment<2>(2).norm() /
           given.lens(camera).model().intrinsics()[0];
  return rad;
}

}  // namespace

std::vector<CalibratedValue> CalibratedValuesOf(const CorrectedRig& given,
                                                const Calibration& current,
                                                const CalibrationGate& gate) {
  const Correction correction = given.CorrectionTo(current);
  std::vector<CalibratedValue> values;
  for (const CorrectionGroup& group : GroupsOf(given)) {
    for (int i = 0; i < std::ssize(group.indices); ++i) {
      if (gate.MayCalibrate(group.indices[i]))
        values.push_back(ValueOf(given, group, i, correction, gate));
    }
  }
  return values;
}

std::vector<TimedWarning> CorrectionWarnings(const CorrectedRig& given, const Calibration& current,
                                             const CalibrationGate& gate,
                                             const std::map<int, double>& estimated_since_s) {
  constexpr double kLeastSigmas = 4;
  const Correction correction = given.CorrectionTo(current);
  std::vector<TimedWarning> warnings;
  for (const CorrectionGroup& group : GroupsOf(given)) {
    // The start may have searched for the offset, which is for the caller to report.
    if (group.kind == GroupKind::kTimeOffset || !gate.IsEstimated(group.indices.front())) continue;
    std::vector<std::string> changes;
    for (int i = 0; i < std::ssize(group.indices); ++i) {
      const int index = group.indices[i];
      const double least = ConfoundedPart(given, group, i, correction) +
                           std::max(NotabilityOf(given, group, i).least,
                                    kLeastSigmas * gate.posterior_sigmas()[index]);
      if (std::abs(correction[index]) <= least) continue;
      const CalibratedValue value = ValueOf(given, group, i, correction, gate);
      changes.push_back(fmt::format("{} from {:.4g} to {:.4g}{}{}", value.name, value.given,
                                    value.value, value.unit.empty() ? "" : " ", value.unit));
    }
    if (changes.empty()) continue;
    warnings.push_back({fmt::format(
        "the run corrected {}: {}; to start from that, give its calibration.yaml with --calib",
        NotabilityOf(given, group, 0).subject, fmt::join(changes, ", "))});
    if (const auto since = estimated_since_s.find(group.indices.front());
        since != estimated_since_s.end())
      warnings.back().t_s = since->second;
  }
  return warnings;
}

}  // namespace haltere
