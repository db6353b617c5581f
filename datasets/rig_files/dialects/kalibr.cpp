#include <algorithm>

#include <fmt/format.h>

#include "haltere/core/calibration_limits.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/format_version.h"
#include "haltere/datasets/images/image_file.h"
#include "haltere/datasets/rig_files/camera_yaml.h"
#include "haltere/datasets/rig_files/dialects/rig_file.h"
#include "haltere/datasets/rig_files/imu_yaml.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/datasets/text/yaml_numbers.h"

namespace haltere {
namespace {

// All but the pose, in which Kalibr and EuRoC differ.
CameraEntry ParseSharedCameraKeys(const YamlValue& camera) {
  const CameraModel model = ParseCameraModel(camera);
  const bool stamps_top_row = camera.Find("line_delay").has_value();
  if (stamps_top_row && camera.Find("readout_time_s")) {
    camera.Get("line_delay").Fail("and readout_time_s say the same thing; keep one of them");
  }
  const double rows = model.height() - 1;
  const double readout_s = ParseSeconds(camera, "readout_time_s", 1) +
                           rows * ParseSeconds(camera, "line_delay", 1 / rows);
  CameraEntry entry{.camera = {model, {}, readout_s, ReadMask(camera, model)},
                    .time_offset_drift = ParseSeconds(camera, "timeshift_drift", kLargestDrift)};
  entry.camera.depth_sigma = ParseDepthSigma(camera);
  if (camera.Find("timeshift_cam_imu") || stamps_top_row) {
    entry.time_offset_s = ParseSeconds(camera, "timeshift_cam_imu", kLargestOffsetS) +
                          (stamps_top_row ? readout_s / 2 : 0);
  }
  return entry;
}

// Kalibr reads only the first, and OpenVINS prefers the second.
void WarnOfRivalPose(const YamlValue& camera, const Pose& T_imu_cam, RigContext& context) {
  constexpr double kRounding = 5e-3;
  const std::optional<YamlValue> rival = camera.Find("T_imu_cam");
  try {
    if (!rival || ParseTransform(*rival).Minus(T_imu_cam).norm() < kRounding) return;
  } catch (const InputError&) {
    return;  // Then no system reads it.
  }
  context.warnings.push_back(fmt::format(
      "{}: {} is not the inverse of T_cam_imu, and is not applied", rival->Place(), rival->key()));
}

CameraEntry ParseKalibrCamera(const YamlValue& camera, int index, RigContext& context) {
  CameraEntry entry = ParseSharedCameraKeys(camera);
  entry.parent = CameraEntry::kImu;
  if (const auto T_cam_imu = camera.Find("T_cam_imu")) {
    entry.camera.T_imu_cam = ParseTransform(*T_cam_imu).Inverse();
    WarnOfRivalPose(camera, entry.camera.T_imu_cam, context);
  } else if (const auto T_imu_cam = camera.Find("T_imu_cam")) {
    entry.camera.T_imu_cam = ParseTransform(*T_imu_cam);
  } else if (const auto T_cam_previous = camera.Find("T_cn_cnm1"); T_cam_previous && index > 0) {
    entry.camera.T_imu_cam = ParseTransform(*T_cam_previous).Inverse();
    entry.parent = CameraEntry::kPreviousCamera;
  } else {
    entry.parent = CameraEntry::kUnknown;
  }
  return entry;
}

}  // namespace

double ParseSeconds(const YamlValue& parent, std::string_view key, double limit) {
  const double number = parent.NumberOr(key, 0);
  if (std::abs(number) > limit)
    parent.Get(key).Fail(
        fmt::format("must be from {} to {} seconds, not {}", -limit, limit, number));
  return number;
}

double ParseDepthSigma(const YamlValue& sensor) {
  const double sigma = sensor.NumberOr("depth_sigma", 0);
  if (sensor.Find("depth_sigma") && !(sigma > 0 && sigma <= 1))
    sensor.Get("depth_sigma").Fail(fmt::format("must be above 0 and at most 1, not {}", sigma));
  return sigma;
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

CameraEntry ParseEurocCamera(const YamlValue& camera) {
  CameraEntry entry = ParseSharedCameraKeys(camera);
  if (const std::optional<YamlValue> T_body_cam = camera.Find("T_BS")) {
    entry.camera.T_imu_cam = ParseTransform(*T_body_cam);
    entry.parent = CameraEntry::kBody;
  }
  return entry;
}

ImuEntry ParseKalibrImu(const YamlValue& imu, RigContext& context) {
  CheckFormatVersion(imu);
  return {ParseImuNoise(imu), ParseImuIntrinsics(imu, context.warnings)};
}

std::optional<RigFile> AsKalibrFile(const YamlValue& file) {
  // Kalibr's input file for an IMU has the noise at the top, as EuRoC's does.
  const auto imu = file.Find("gyroscope_noise_density") ? file : file.Find("imu0");
  RigFile rig{.top = file,
              .has_too_many_cameras = file.Find(fmt::format("cam{}", kMaxCameras)).has_value()};
  if (imu) rig.imu = [imu](RigContext& context) { return ParseKalibrImu(*imu, context); };
  for (int i = 0; i < kMaxCameras; ++i) {
    if (const auto camera = file.Find(fmt::format("cam{}", i)))
      rig.cameras[i] = [camera, i](RigContext& context) {
        return ParseKalibrCamera(*camera, i, context);
      };
  }
  const bool has_camera =
      std::ranges::any_of(rig.cameras, [](const auto& parse) { return parse != nullptr; });
  return imu || has_camera ? std::optional(rig) : std::nullopt;
}

std::optional<RigFile> AsEurocFile(const YamlValue& file) {
  if (!file.Find("intrinsics") || !file.Find("camera_model")) return std::nullopt;
  return RigFile{.top = file,
                 .cameras = {[file](RigContext&) { return ParseEurocCamera(file); }},
                 .is_lone_camera = true};
}

}  // namespace haltere
