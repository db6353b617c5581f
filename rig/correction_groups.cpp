#include "haltere/rig/correction_groups.h"

#include <numeric>

#include "haltere/rig/corrected_rig.h"

namespace haltere {
namespace {

constexpr double kDriftSigma = 1e-3;     // 29.97 frames a second, taken for 30.
constexpr double kReadoutSigmaS = 0.02;  // A phone's.
// As shares of the focal length: what a datasheet's values are off by.
constexpr double kPinholeSigma = 0.02;
constexpr double kAspectSigma = 0.003;
// At the corner. The radial terms largely cancel each other.
constexpr double kRadialSigma = 0.05;
constexpr double kTangentialSigma = 0.003;
// A MEMS sensor's tolerances.
constexpr double kGainSigma = 0.015;
constexpr double kCrossAxisSigma = 0.007;

CorrectionIndices IndexRange(int start, int size) {
  CorrectionIndices indices(size);
  std::iota(indices.begin(), indices.end(), start);
  return indices;
}

LensCorrection LensSigmas(const OnlineCalibrationOptions& options, const CorrectedLens& lens) {
  const double focal_px = lens.model().intrinsics()[0];
  LensCorrection sigmas = LensCorrection::Zero();
  if (options.lens) {
    sigmas.head<4>() = focal_px * Vec<4>(kPinholeSigma, kAspectSigma, kPinholeSigma, kPinholeSigma);
    sigmas.segment(LensAt::kCoefficients, lens.coefficient_count())
        .setConstant(kRadialSigma * focal_px);
    const Lens kind = lens.model().lens();
    if (lens.coefficient_count() >= 4 && kind != Lens::kEquidistant) {
      sigmas.segment<2>(LensAt::kCoefficients + 2).setConstant(kTangentialSigma * focal_px);
    }
  }
  if (!options.adds_k3 && lens.coefficient_count() == LensAt::kMostCoefficients)
    sigmas[LensAt::kReadout - 1] = 0;
  if (options.intrinsics) sigmas.head<4>().setConstant(options.intrinsics_sigma_px);
  if (options.readout) sigmas[LensAt::kReadout] = kReadoutSigmaS;
  return sigmas;
}

}  // namespace

std::vector<CorrectionGroup> GroupsOf(const CorrectedRig& rig) {
  std::vector<CorrectionGroup> groups = {
      {GroupKind::kTimeOffset, 0, {GeometryAt::kTimeOffset}},
      {GroupKind::kDrift, 0, {GeometryAt::kDrift}},
      {GroupKind::kMountPosition, 0, IndexRange(GeometryAt::kMount, 3)},
      {GroupKind::kMountRotation, 0, IndexRange(GeometryAt::kMount + 3, 3)}};
  for (int camera = 1; camera < rig.cameras(); ++camera) {
    const int relative = RigLayout::Relative(camera).start;
    groups.push_back({GroupKind::kBaseline, camera, {relative}});
    groups.push_back({GroupKind::kRelativePose, camera, IndexRange(relative + 1, 5)});
    groups.push_back({GroupKind::kStampShift, camera, {RigLayout::StampShift(camera)}});
  }
  for (int camera = 0; camera < rig.cameras(); ++camera) {
    const int lens = rig.layout().Lens(camera).start;
    groups.push_back({GroupKind::kPinhole, camera, IndexRange(lens, 4)});
    groups.push_back(
        {GroupKind::kDistortion, camera,
         IndexRange(lens + LensAt::kCoefficients, rig.lens(camera).coefficient_count())});
    groups.push_back({GroupKind::kReadout, camera, {lens + LensAt::kReadout}});
  }
  const int gains = rig.layout().Gains().start;
  groups.push_back({GroupKind::kGyro, 0, IndexRange(gains, kGyroGains)});
  groups.push_back({GroupKind::kAccel, 0, IndexRange(gains + kGyroGains, kGainCount - kGyroGains)});
  return groups;
}

Correction SigmasIfWrong(const OnlineCalibrationOptions& options, const CorrectedRig& rig) {
  Correction sigmas = Correction::Zero(rig.layout().size());
  if (options.time_offset) {
    sigmas.head<2>() << options.time_offset_sigma_s, options.clock_drift ? kDriftSigma : 0;
  }
  for (int camera = 0; camera < rig.cameras(); ++camera) {
    if (options.extrinsics) {
      sigmas.segment<6>(camera == 0 ? GeometryAt::kMount : RigLayout::Relative(camera).start)
          << Vec3::Constant(options.translation_sigma_m),
          Vec3::Constant(options.rotation_sigma_deg * kRadiansPerDegree);
    }
    if (options.time_offset && camera > 0)
      sigmas[RigLayout::StampShift(camera)] = options.time_offset_sigma_s;
    sigmas.segment<LensAt::kSize>(rig.layout().Lens(camera).start) =
        LensSigmas(options, rig.lens(camera));
  }
  for (int i = 0; options.imu && i < kGainCount; ++i) {
    sigmas[rig.layout().Gains().start + i] =
        kGainEntries[i].row == kGainEntries[i].column ? kGainSigma : kCrossAxisSigma;
  }
  return sigmas;
}

}  // namespace haltere
