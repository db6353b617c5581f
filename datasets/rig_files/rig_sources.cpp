#include "haltere/datasets/rig_files/rig_sources.h"

#include <algorithm>

#include "haltere/core/letter_case.h"

namespace haltere {
namespace {

RigFile LoadRigFile(const std::filesystem::path& path) {
  const YamlValue file = YamlValue::Load(path);
  for (const auto interpret : {AsKalibrFile, AsEurocFile, AsVinsFile, AsOrbSlamFile, AsBasaltFile,
                               AsOkvisFile, AsCameraInfoFile}) {
    if (std::optional<RigFile> rig = interpret(file)) return *rig;
  }
  if (file.Find("relative_config_imucam"))
    file.Fail("holds OpenVINS's settings; give the two kalibr_*_chain.yaml files beside it");
  file.Fail(
      "is not a Kalibr file, with cam0 or imu0, nor a calibration of EuRoC, VINS, ORB-SLAM3, "
      "Basalt, OKVIS, OpenCV or ROS");
}

std::optional<int> CameraNamedBy(const std::filesystem::path& path) {
  const std::string stem = InLowerCase(path.stem().string());
  const std::string folder = path.parent_path().filename().string();
  const auto has = [&](const char* word) { return stem.find(word) != std::string::npos; };
  if (has("left") != has("right")) return has("left") ? 0 : 1;
  for (int number = 0; number < kMaxCameras; ++number) {
    if (folder == "cam" + std::to_string(number)) return number;
  }
  // Some call their first camera cam1, so that name alone decides nothing.
  for (int number = 0; number < kMaxCameras; ++number) {
    if (number != 1 && has(("cam" + std::to_string(number)).c_str())) return number;
  }
  return std::nullopt;
}

}  // namespace

void RigSources::AddFiles(const std::vector<std::filesystem::path>& paths, int camera_count) {
  std::array<bool, kMaxCameras> is_taken = {};
  for (const std::filesystem::path& path : paths) {
    const RigFile rig = LoadRigFile(path);
    if (rig.imu) imu = rig;
    if (rig.has_too_many_cameras) with_too_many_cameras = rig.top;
    if (rig.is_lone_camera) {
      const auto first_free =
          static_cast<int>(std::ranges::find(is_taken, false) - is_taken.begin());
      const int index =
          CameraNamedBy(path).value_or(std::min(first_free, std::max(1, camera_count - 1)));
      is_taken[index] = true;
      cameras[index].push_back({rig.top, rig.cameras[0]});
      continue;
    }
    for (int i = 0; i < kMaxCameras; ++i) {
      if (rig.cameras[i]) cameras[i].push_back({rig.top, rig.cameras[i], !rig.cameras[1]});
    }
  }
  // A recording of the right camera alone.
  if (camera_count == 1 && is_taken[1] && !is_taken[0]) cameras[0].push_back(cameras[1].back());
}

}  // namespace haltere
