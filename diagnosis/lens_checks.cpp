#include <span>

#include <fmt/format.h>

#include "haltere/core/quantile.h"
#include "haltere/diagnosis/checks.h"
#include "haltere/initialization/vision/structure_from_motion.h"

namespace haltere {
namespace {

std::optional<double> StructureErrorPx(std::span<const TrackedFrame> frames,
                                       const CameraCalibration& camera) {
  const std::vector<Vec3> unknown_rates(frames.size(), Vec3::Zero());
  const Outcome<SfmScene> outcome =
      SolveStructureFromMotion(GatherScene(frames, unknown_rates, {{camera}}), {});
  const SfmScene* scene = std::get_if<SfmScene>(&outcome);
  return scene != nullptr ? std::optional(scene->residual_sigma_px) : std::nullopt;
}

}  // namespace

void CheckDistortion(const CameraStretch& stretch, const CameraCalibration& given, int number,
                     Findings& findings) {
  constexpr std::size_t kFramesPerSegment = 20;
  constexpr std::size_t kFewestSegments = 2;
  // Thousands of residuals give each error to a few per cent.
  constexpr double kClearRatio = 1.25;
  const CameraModel& lens = given.model;
  if (lens.lens() == Lens::kPinhole) return;
  CameraCalibration plain = given;
  plain.model = CameraModel(Lens::kPinhole, lens.width(), lens.height(), lens.intrinsics(), {});
  std::vector<double> ratios;
  for (std::size_t first = 0; first + kFramesPerSegment <= stretch.frames.size();
       first += 2 * kFramesPerSegment) {
    const auto segment = std::span(stretch.frames).subspan(first, kFramesPerSegment);
    const std::optional<double> with_px = StructureErrorPx(segment, given);
    const std::optional<double> without_px = StructureErrorPx(segment, plain);
    if (with_px && without_px) ratios.push_back(*with_px / *without_px);
  }
  const double ratio = Median(ratios);
  if (ratios.size() < kFewestSegments || ratio < kClearRatio) return;
  findings.push_back(
      {Severity::kFault, fmt::format("cam{}'s images are undistorted (rectified) already", number),
       fmt::format(
           "with the calibration's distortion the tracks' error is {:.1f} times that without",
           ratio),
       "set distortion_model: none, with the intrinsics of the undistorted images"});
}

}  // namespace haltere
