#include "haltere/datasets/calibration/calibration_reader.h"

#include <fmt/format.h>

#include "haltere/core/calibration_limits.h"
#include "haltere/core/errors.h"
#include "haltere/core/measurements.h"
#include "haltere/datasets/calibration/camera_yaml.h"
#include "haltere/datasets/calibration/imu_yaml.h"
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

KalibrSensors LoadKalibrFiles(const Sequence& sequence,
                              const std::vector<std::filesystem::path>& more) {
  std::vector<std::filesystem::path> files = sequence.KalibrFiles();
  files.insert(files.end(), more.begin(), more.end());
  return LoadKalibrFiles(files);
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
  if (camera.Find("line_delay") && camera.Find("readout_time_s")) {
    camera.Get("line_delay").Fail("and readout_time_s say the same thing; keep one of them");
  }
  const double rows = model.height() - 1;
  const double readout_s = OptionalNumber(camera, "readout_time_s", -1, 1) +
                           rows * OptionalNumber(camera, "line_delay", -1 / rows, 1 / rows);
  return {model, SnapRotation(T_imu_cam), readout_s, ReadMask(camera, model)};
}

// With line_delay, a stamp is that of the top row.
void ParseTiming(const YamlValue& entry, const CameraCalibration& camera,
                 Calibration& calibration) {
  const bool is_first = calibration.cameras.empty();
  const double to_middle_row_s = entry.Find("line_delay") ? camera.readout_time_s / 2 : 0;
  const double offset_s = OptionalNumber(entry, "timeshift_cam_imu", -4e9, 4e9) + to_middle_row_s;
  if (is_first) {
    calibration.time_offset_s = offset_s;
    calibration.time_offset_drift =
        OptionalNumber(entry, "timeshift_drift", -kLargestDrift, kLargestDrift);
  } else if (entry.Find("timeshift_cam_imu")) {
    calibration.cam1_stamp_shift_s = offset_s - calibration.time_offset_s;
  }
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
    throw InputError(path.string() +
                     ": no such file; add it, give Kalibr's file with --calib, or find the "
                     "calibration with 'haltere calibrate'");
  }
  return YamlValue::Load(path);
}

// Without a sequence, `kalibr` has every sensor.
Calibration AssembleCameras(const Sequence* sequence, int camera_count,
                            const KalibrSensors& kalibr) {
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
    ParseTiming(entry, camera, calibration);
    calibration.cameras.push_back(std::move(camera));
  }
  return calibration;
}

Calibration Assemble(const Sequence* sequence, int camera_count, const KalibrSensors& kalibr,
                     std::vector<std::string>* warnings) {
  Calibration calibration = AssembleCameras(sequence, camera_count, kalibr);
  const YamlValue imu = kalibr.imu ? *kalibr.imu : LoadSensorFile(sequence->ImuYaml());
  calibration.imu_noise = ParseImuNoise(imu);
  std::vector<std::string> unheard;
  calibration.imu_intrinsics = ParseImuIntrinsics(imu, warnings != nullptr ? *warnings : unheard);
  return calibration;
}

}  // namespace

Calibration ReadCalibration(const Sequence& sequence, int camera_count,
                            const std::vector<std::filesystem::path>& kalibr_files,
                            std::vector<std::string>* warnings) {
  return Assemble(&sequence, camera_count, LoadKalibrFiles(sequence, kalibr_files), warnings);
}

std::optional<Calibration> ReadPartialCalibration(
    const Sequence& sequence, int camera_count,
    const std::vector<std::filesystem::path>& kalibr_files) {
  const KalibrSensors kalibr = LoadKalibrFiles(sequence, kalibr_files);
  if (!kalibr.cameras[0] && !PathExists(sequence.CameraYaml(0))) return std::nullopt;
  if (!kalibr.imu && !PathExists(sequence.ImuYaml()))
    return AssembleCameras(&sequence, camera_count, kalibr);
  return Assemble(&sequence, camera_count, kalibr, nullptr);
}

Calibration ReadKalibrCalibration(const std::vector<std::filesystem::path>& files) {
  const KalibrSensors kalibr = LoadKalibrFiles(files);
  if (!kalibr.cameras[0] || !kalibr.imu) {
    throw InputError(fmt::format("none of the calibration files has {}; give Kalibr's {} file too",
                                 kalibr.imu ? "cam0" : "imu0", kalibr.imu ? "camchain" : "IMU"));
  }
  return Assemble(nullptr, kalibr.cameras[1] ? 2 : 1, kalibr, nullptr);
}

}  // namespace haltere
