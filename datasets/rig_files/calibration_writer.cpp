#include "haltere/datasets/rig_files/calibration_writer.h"

#include <fmt/format.h>

#include "haltere/core/camera_list.h"
#include "haltere/datasets/format_version.h"
#include "haltere/datasets/images/image_file.h"
#include "haltere/datasets/rig_files/camera_yaml.h"
#include "haltere/datasets/rig_files/imu_yaml.h"
#include "haltere/datasets/text/output_file.h"
#include "haltere/datasets/text/yaml_numbers.h"

namespace haltere {
namespace {

std::string FormatTimingAndDepth(const Calibration& calibration, int camera, double stamp_shift_s,
                                 std::string_view indent) {
  const double depth_sigma = calibration.cameras[camera].depth_sigma;
  const double drift = calibration.time_offset_drift;
  return FormatNumberLine(indent, "timeshift_cam_imu", calibration.time_offset_s + stamp_shift_s) +
         (drift != 0 ? FormatNumberLine(indent, "timeshift_drift", drift) : "") +
         FormatNumberLine(indent, "readout_time_s", calibration.cameras[camera].readout_time_s) +
         (depth_sigma > 0 ? FormatNumberLine(indent, "depth_sigma", depth_sigma) : "");
}

std::string FormatSensorHead(std::string_view type, const Pose& T_imu_sensor) {
  return fmt::format("sensor_type: {}\nT_BS:\n  cols: 4\n  rows: 4\n  data: {}\n", type,
                     FormatFlatTransform(T_imu_sensor));
}

}  // namespace

void WriteKalibrFile(const std::filesystem::path& path, const Calibration& calibration) {
  std::string text;
  for (int i = 0; i < std::ssize(calibration.cameras); ++i) {
    const int number = NumberOf(calibration.cameras, i);
    const CameraCalibration& camera = calibration.cameras[i];
    const Pose T_cam_imu = camera.T_imu_cam.Inverse();
    text += fmt::format("cam{}:\n  T_cam_imu:\n{}", number, FormatTransformRows(T_cam_imu, "  "));
    if (i > 0 && NumberOf(calibration.cameras, i - 1) == number - 1) {
      text += "  T_cn_cnm1:\n" +
              FormatTransformRows(T_cam_imu * calibration.cameras[i - 1].T_imu_cam, "  ");
    }
    text += FormatCameraModel(camera.model, CameraDialect::kKalibr, "  ");
    text += FormatTimingAndDepth(calibration, i, StampShiftS(calibration, i), "  ");
  }
  // Not at the top, where Kalibr takes every key for a sensor.
  text += fmt::format("imu0:\n  format_version: {}\n", kFormatVersion);
  WriteWholeFile(path, text + FormatImu(calibration, /*factored=*/true, "  "));
}

void WriteSensorFiles(const Sequence& sequence, const Calibration& calibration) {
  WriteWholeFile(sequence.ImuYaml(),
                 FormatSensorHead("imu", Pose()) + FormatImu(calibration, /*factored=*/false, ""));
  for (int i = 0; i < std::ssize(calibration.cameras); ++i) {
    const CameraCalibration& camera = calibration.cameras[i];
    const int number = NumberOf(calibration.cameras, i);
    WriteWholeFile(sequence.CameraYaml(number),
                   FormatSensorHead("camera", camera.T_imu_cam) +
                       FormatCameraModel(camera.model, CameraDialect::kEuroc, "") +
                       FormatTimingAndDepth(calibration, i, 0, "") +
                       (camera.mask ? "mask: mask.png\n" : ""));
    if (camera.mask) WritePng(sequence.CameraFolder(number) / "mask.png", *camera.mask);
  }
}

}  // namespace haltere
