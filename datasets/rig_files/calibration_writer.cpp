#include "haltere/datasets/rig_files/calibration_writer.h"

#include <fmt/format.h>

#include "haltere/datasets/format_version.h"
#include "haltere/datasets/images/image_file.h"
#include "haltere/datasets/rig_files/camera_yaml.h"
#include "haltere/datasets/rig_files/imu_yaml.h"
#include "haltere/datasets/text/output_file.h"
#include "haltere/datasets/text/yaml_numbers.h"

namespace haltere {
namespace {

std::string FormatTiming(const Calibration& calibration, std::size_t camera, double stamp_shift_s,
                         std::string_view indent) {
  const double drift = calibration.time_offset_drift;
  return FormatNumberLine(indent, "timeshift_cam_imu", calibration.time_offset_s + stamp_shift_s) +
         (drift != 0 ? FormatNumberLine(indent, "timeshift_drift", drift) : "") +
         FormatNumberLine(indent, "readout_time_s", calibration.cameras[camera].readout_time_s);
}

std::string FormatSensorHead(std::string_view type, const Pose& T_imu_sensor) {
  return fmt::format("sensor_type: {}\nT_BS:\n  cols: 4\n  rows: 4\n  data: {}\n", type,
                     FormatFlatTransform(T_imu_sensor));
}

}  // namespace

void WriteKalibrFile(const std::filesystem::path& path, const Calibration& calibration) {
  std::string text;
  for (std::size_t i = 0; i < calibration.cameras.size(); ++i) {
    const CameraCalibration& camera = calibration.cameras[i];
    const Pose T_cam_imu = camera.T_imu_cam.Inverse();
    text += fmt::format("cam{}:\n  T_cam_imu:\n{}", i, FormatTransformRows(T_cam_imu, "  "));
    if (i > 0) {
      text += "  T_cn_cnm1:\n" +
              FormatTransformRows(T_cam_imu * calibration.cameras[i - 1].T_imu_cam, "  ");
    }
    text += FormatCameraModel(camera.model, CameraDialect::kKalibr, "  ");
    text += FormatTiming(calibration, i, i > 0 ? calibration.cam1_stamp_shift_s : 0, "  ");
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
    WriteWholeFile(sequence.CameraYaml(i),
                   FormatSensorHead("camera", camera.T_imu_cam) +
                       FormatCameraModel(camera.model, CameraDialect::kEuroc, "") +
                       FormatTiming(calibration, i, 0, "") +
                       (camera.mask ? "mask: mask.png\n" : ""));
    if (camera.mask) WritePng(sequence.CameraFolder(i) / "mask.png", *camera.mask);
  }
}

}  // namespace haltere
