#include "haltere/datasets/calibration/calibration_writer.h"

#include <fmt/format.h>

#include "haltere/datasets/calibration/camera_yaml.h"
#include "haltere/datasets/format_version.h"
#include "haltere/datasets/images/image_file.h"
#include "haltere/datasets/text/output_file.h"
#include "haltere/datasets/text/yaml_numbers.h"

namespace haltere {
namespace {

std::string NumberLine(std::string_view indent, std::string_view key, double number) {
  return fmt::format("{}{}: {}\n", indent, key, FormatYamlNumber(number));
}

std::string FormatImuNoise(const ImuNoise& noise, std::string_view indent) {
  return NumberLine(indent, "gyroscope_noise_density", noise.gyro_density) +
         NumberLine(indent, "gyroscope_random_walk", noise.gyro_random_walk) +
         NumberLine(indent, "accelerometer_noise_density", noise.accel_density) +
         NumberLine(indent, "accelerometer_random_walk", noise.accel_random_walk);
}

std::string FormatTiming(const CameraCalibration& camera, double time_offset_s,
                         std::string_view indent) {
  return NumberLine(indent, "timeshift_cam_imu", time_offset_s) +
         NumberLine(indent, "readout_time_s", camera.readout_time_s);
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
    text += FormatTiming(camera, calibration.time_offset_s, "  ");
  }
  // Not at the top, where Kalibr takes every key for a sensor.
  text += fmt::format("imu0:\n  format_version: {}\n", kFormatVersion);
  WriteWholeFile(path, text + FormatImuNoise(calibration.imu_noise, "  "));
}

void WriteSensorFiles(const Sequence& sequence, const Calibration& calibration) {
  WriteWholeFile(sequence.ImuYaml(),
                 FormatSensorHead("imu", Pose()) + FormatImuNoise(calibration.imu_noise, ""));
  for (int i = 0; i < std::ssize(calibration.cameras); ++i) {
    const CameraCalibration& camera = calibration.cameras[i];
    WriteWholeFile(sequence.CameraYaml(i),
                   FormatSensorHead("camera", camera.T_imu_cam) +
                       FormatCameraModel(camera.model, CameraDialect::kEuroc, "") +
                       FormatTiming(camera, calibration.time_offset_s, "") +
                       (camera.mask ? "mask: mask.png\n" : ""));
    if (camera.mask) WritePng(sequence.CameraFolder(i) / "mask.png", *camera.mask);
  }
}

}  // namespace haltere
