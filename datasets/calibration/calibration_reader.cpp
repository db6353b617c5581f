#include "haltere/datasets/calibration/calibration_reader.h"

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/core/measurements.h"
#include "haltere/datasets/calibration/camera_yaml.h"
#include "haltere/datasets/format_version.h"
#include "haltere/datasets/images/image_file.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/datasets/text/yaml_numbers.h"

namespace haltere {
namespace {

/// The entries that Kalibr's files give for each sensor.
struct KalibrSensors {
  std::array<std::optional<YamlValue>, kMaxCameras> cameras;
  std::optional<YamlValue> imu;
};

KalibrSensors LoadKalibrFiles(const std::vector<std::filesystem::path>& paths) {
  KalibrSensors sensors;
  for (const std::filesystem::path& path : paths) {
    const YamlValue file = YamlValue::Load(path);
    // Kalibr's input file for an IMU has the noise at the top, its result under imu0.
    const auto imu = file.Find("gyroscope_noise_density") ? file : file.Find("imu0");
    if (!imu && !file.Find("cam0")) file.Fail("is not a Kalibr file: it has neither cam0 nor imu0");
    if (imu) {
      CheckFormatVersion(*imu);
      sensors.imu = imu;
    }
    for (int i = 0; i < kMaxCameras; ++i) {
      if (const auto camera = file.Find(fmt::format("cam{}", i))) sensors.cameras[i] = camera;
    }
  }
  return sensors;
}

double OptionalNumber(const YamlValue& parent, std::string_view key, double min, double max) {
  const std::optional<YamlValue> value = parent.Find(key);
  if (!value) return 0;
  const double number = value->Number();
  if (number < min || number > max) {
    value->Fail(fmt::format("must be from {} to {} seconds, not {}", min, max, number));
  }
  return number;
}

ImuNoise ParseImuNoise(const YamlValue& imu) {
  const auto positive = [&](std::string_view key) {
    const YamlValue value = imu.Get(key);
    if (value.Number() <= 0) value.Fail("must be above zero; the IMU's datasheet gives a start");
    return value.Number();
  };
  return {positive("gyroscope_noise_density"), positive("accelerometer_noise_density"),
          positive("gyroscope_random_walk"), positive("accelerometer_random_walk")};
}

ImagePtr ReadMask(const YamlValue& camera, const CameraModel& model) {
  const std::optional<YamlValue> name = camera.Find("mask");
  if (!name) return nullptr;
  const std::filesystem::path path =
      std::filesystem::path(camera.source()).parent_path() / name->Text();
  if (!PathExists(path)) name->Fail("names a file that does not exist: " + path.string());
  const ImagePtr mask = ImageReader().Read(path);
  if (mask->width != model.width() || mask->height != model.height()) {
    name->Fail(fmt::format("is {}x{}, but the resolution is {}x{}", mask->width, mask->height,
                           model.width(), model.height()));
  }
  return std::make_shared<const Image>(*mask);
}

CameraCalibration ParseCamera(const YamlValue& camera, const Pose& T_imu_cam) {
  const CameraModel model = ParseCameraModel(camera);
  return {model, SnapRotation(T_imu_cam), OptionalNumber(camera, "readout_time_s", 0, 1),
          ReadMask(camera, model)};
}

/// EuRoC places every sensor in a body frame, which is usually the IMU's.
Pose ReadImuFromBody(const Sequence& sequence) {
  if (!PathExists(sequence.ImuYaml())) return {};
  const std::optional<YamlValue> T_body_imu = YamlValue::Load(sequence.ImuYaml()).Find("T_BS");
  return T_body_imu ? ParseTransform(*T_body_imu).Inverse() : Pose();
}

Pose ParseKalibrExtrinsic(const YamlValue& camera, const std::vector<CameraCalibration>& earlier) {
  if (const auto T_cam_imu = camera.Find("T_cam_imu")) return ParseTransform(*T_cam_imu).Inverse();
  if (const auto T_imu_cam = camera.Find("T_imu_cam")) return ParseTransform(*T_imu_cam);
  if (const auto T_cam_previous = camera.Find("T_cn_cnm1"); T_cam_previous && !earlier.empty()) {
    return earlier.back().T_imu_cam * ParseTransform(*T_cam_previous).Inverse();
  }
  camera.Fail("has neither T_cam_imu nor T_imu_cam; use Kalibr's camchain-imucam file");
}

YamlValue LoadSensorFile(const std::filesystem::path& path) {
  if (!PathExists(path)) {
    throw InputError(path.string() + ": no such file; add it, or give Kalibr's file with --calib");
  }
  return YamlValue::Load(path);
}

// Without a sequence, `kalibr` has every sensor.
Calibration Assemble(const Sequence* sequence, int camera_count, const KalibrSensors& kalibr) {
  Calibration calibration;
  for (int i = 0; i < camera_count; ++i) {
    const bool from_kalibr = kalibr.cameras[i].has_value();
    const std::filesystem::path own_file = sequence != nullptr ? sequence->CameraYaml(i) : "";
    if (i > 0 && !from_kalibr && kalibr.cameras[0]) {
      kalibr.cameras[0]->Fail("has no cam1 beside it; add one, or set cameras=mono");
    }
    const YamlValue entry = from_kalibr ? *kalibr.cameras[i] : LoadSensorFile(own_file);
    CameraCalibration camera = ParseCamera(
        entry, from_kalibr ? ParseKalibrExtrinsic(entry, calibration.cameras)
                           : ReadImuFromBody(*sequence) * ParseTransform(entry.Get("T_BS")));
    // A mask belongs to the recording rather than to the calibration.
    if (from_kalibr && !camera.mask && PathExists(own_file)) {
      camera.mask = ReadMask(YamlValue::Load(own_file), camera.model);
    }
    if (i == 0) calibration.time_offset_s = OptionalNumber(entry, "timeshift_cam_imu", -4e9, 4e9);
    calibration.cameras.push_back(std::move(camera));
  }
  calibration.imu_noise =
      ParseImuNoise(kalibr.imu ? *kalibr.imu : LoadSensorFile(sequence->ImuYaml()));
  return calibration;
}

}  // namespace

Calibration ReadCalibration(const Sequence& sequence, int camera_count,
                            const std::vector<std::filesystem::path>& kalibr_files) {
  std::vector<std::filesystem::path> files = sequence.KalibrFiles();
  files.insert(files.end(), kalibr_files.begin(), kalibr_files.end());
  return Assemble(&sequence, camera_count, LoadKalibrFiles(files));
}

Calibration ReadKalibrCalibration(const std::vector<std::filesystem::path>& files) {
  const KalibrSensors kalibr = LoadKalibrFiles(files);
  if (!kalibr.cameras[0] || !kalibr.imu) {
    throw InputError(fmt::format("none of the calibration files has {}; give Kalibr's {} file too",
                                 kalibr.imu ? "cam0" : "imu0", kalibr.imu ? "camchain" : "IMU"));
  }
  return Assemble(nullptr, kalibr.cameras[1] ? 2 : 1, kalibr);
}

}  // namespace haltere
