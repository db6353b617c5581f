#include "haltere/apps/camchain_file.h"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/calibration/lens_conversion.h"
#include "haltere/core/camera_list.h"
#include "haltere/core/camera_overlap.h"
#include "haltere/datasets/rig_files/camera_yaml.h"
#include "haltere/datasets/text/output_file.h"
#include "haltere/datasets/text/yaml_numbers.h"

namespace haltere {
namespace {

std::string DescribeOmissions(const Calibration& calibration) {
  std::vector<std::string_view> omitted;
  const auto& [gyro, accel, gyro_by_accel] = calibration.imu_intrinsics;
  if (!gyro.isIdentity(0) || !accel.isIdentity(0) || !gyro_by_accel.isZero(0))
    omitted.emplace_back("the IMU's scale and alignment");
  if (std::ranges::any_of(calibration.cameras,
                          [](const auto& it) { return it.readout_time_s != 0; }))
    omitted.emplace_back("the rolling shutter");
  if (calibration.time_offset_drift != 0) omitted.emplace_back("the clock's drift");
  return omitted.empty()
             ? ""
             : fmt::format("# Only calibration.yaml has {}.\n", fmt::join(omitted, ", and "));
}

std::string FormatRefittedLens(const CameraModel& model) {
  const RefittedLens lens = RefitToFourCoefficients(model);
  return (lens.is_exact
              ? "  # The lens is that of calibration.yaml, with an error of 0 px.\n"
              : fmt::format(
                    "  # The lens is refitted to that of calibration.yaml, with an error of "
                    "{:.3f} px RMS and {:.3f} px at most.\n",
                    lens.rms_error_px, lens.largest_error_px)) +
         FormatCameraModel(lens.model, CameraDialect::kKalibr, "  ");
}

// Kalibr wants the names without a gap, so only the topic keeps a camera's own number.
std::string FormatChainLink(const Calibration& calibration, int index) {
  const std::vector<CameraCalibration>& cameras = calibration.cameras;
  const Pose T_cam_imu = cameras[index].T_imu_cam.Inverse();
  // OpenCV's parser needs a list to be indented further than its key.
  std::string text =
      fmt::format("cam{}:\n  T_cam_imu:\n{}", index, FormatTransformRows(T_cam_imu, "    "));
  if (index > 0)
    text +=
        "  T_cn_cnm1:\n" + FormatTransformRows(T_cam_imu * cameras[index - 1].T_imu_cam, "    ");
  std::vector<int> overlaps;
  for (int other = 0; other < std::ssize(cameras); ++other) {
    if (other != index && ViewsOverlap(cameras[index], cameras[other])) overlaps.push_back(other);
  }
  return text + FormatRefittedLens(cameras[index].model) +
         fmt::format("  cam_overlaps: [{}]\n  rostopic: /{}/image_raw\n", fmt::join(overlaps, ", "),
                     CameraName(cameras, index)) +
         FormatNumberLine("  ", "timeshift_cam_imu",
                          calibration.time_offset_s + StampShiftS(calibration, index));
}

}  // namespace

void WriteCamchain(const std::filesystem::path& path, const Calibration& calibration) {
  // OpenCV needs a directive, and Python's parser refuses its usual "%YAML:1.0". Both take this.
  std::string text = "%YAML 1.1\n---\n" + DescribeOmissions(calibration);
  for (int index = 0; index < std::ssize(calibration.cameras); ++index)
    text += FormatChainLink(calibration, index);
  WriteWholeFile(path, text);
}

}  // namespace haltere
