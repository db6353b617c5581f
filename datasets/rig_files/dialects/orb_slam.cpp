#include <fmt/format.h>

#include "haltere/datasets/rig_files/camera_yaml.h"
#include "haltere/datasets/rig_files/dialects/rig_file.h"
#include "haltere/datasets/rig_files/imu_yaml.h"
#include "haltere/datasets/text/text_values.h"
#include "haltere/datasets/text/yaml_numbers.h"

namespace haltere {
namespace {

// The key's name since ORB-SLAM3 1.0, or before.
std::optional<YamlValue> FindEither(const YamlValue& file, std::string_view key,
                                    std::string_view older) {
  const std::optional<YamlValue> value = file.Find(key);
  return value ? value : file.Find(older);
}

// Older stereo files describe the raw cameras under LEFT and RIGHT, and the rectified under Camera.
CameraModel ParseOrbRawLens(const YamlValue& file, const std::string& side) {
  const YamlValue matrix = file.Get(side + "K");
  const std::vector<double> k = ParseMatrix(matrix, 9, "a 3x3 matrix");
  return MakeCameraModel(matrix, Lens::kRadialTangential, file.NumbersOf({"width", "height"}, side),
                         {k[0], k[4], k[2], k[5]}, file.Get(side + "D").Get("data").Numbers());
}

CameraModel ParseOrbLens(const YamlValue& file, int index) {
  if (file.Find("LEFT.K")) return ParseOrbRawLens(file, index == 0 ? "LEFT." : "RIGHT.");
  std::string prefix = file.Find("Camera1.fx") ? "Camera1." : "Camera.";
  if (index == 1 && file.Find("Camera2.fx")) prefix = "Camera2.";
  const std::optional<YamlValue> type = file.Find("Camera.type");
  const std::string name = type ? type->Text() : "PinHole";
  Lens lens = Lens::kPinhole;
  std::vector<double> coefficients;
  if (name == "KannalaBrandt8") {
    lens = Lens::kEquidistant;
    coefficients = file.NumbersOf({"k1", "k2", "k3", "k4"}, prefix);
  } else if (name == "PinHole" && file.Find(prefix + "k1")) {
    lens = Lens::kRadialTangential;
    coefficients = file.NumbersOf({"k1", "k2", "p1", "p2"}, prefix);
    if (file.Find(prefix + "k3")) coefficients.push_back(file.Get(prefix + "k3").Number());
  } else if (name != "PinHole" && name != "Rectified") {
    type->Fail("must be PinHole, Rectified or KannalaBrandt8, not " + Quoted(name));
  }
  return MakeCameraModel(
      file.Get(prefix + "fx"), lens, file.NumbersOf({"width", "height"}, "Camera."),
      Vec<4>(file.NumbersOf({"fx", "fy", "cx", "cy"}, prefix).data()), coefficients);
}

Pose ParseOrbStereoPose(const YamlValue& file) {
  if (const auto T_first_second = FindEither(file, "Stereo.T_c1_c2", "Tlr"))
    return ParseTransform(*T_first_second);
  const double baseline_m = file.Find("Stereo.b")
                                ? file.Get("Stereo.b").Number()
                                : file.Get("Camera.bf").Number() / file.Get("Camera.fx").Number();
  if (!std::isfinite(baseline_m)) file.Get("Camera.fx").Fail("must not be zero");
  Pose T_left_right{.position = {baseline_m, 0, 0}};
  if (!file.Find("LEFT.K")) return T_left_right;
  const auto rectified_from_raw = [&](const char* key) {
    return Pose{
        RotationOf(file.Get(key), RowMajor3(ParseMatrix(file.Get(key), 9, "a 3x3 matrix").data()))};
  };
  return rectified_from_raw("LEFT.R").Inverse() * T_left_right * rectified_from_raw("RIGHT.R");
}

CameraEntry ParseOrbCamera(const YamlValue& file, int index) {
  CameraEntry entry{{ParseOrbLens(file, index)}};
  if (index == 1) {
    entry.camera.T_imu_cam = ParseOrbStereoPose(file);
    entry.parent = CameraEntry::kPreviousCamera;
  } else if (const auto T_imu_cam = FindEither(file, "IMU.T_b_c1", "Tbc")) {
    entry.camera.T_imu_cam = ParseTransform(*T_imu_cam);
    entry.parent = CameraEntry::kImu;
  }
  return entry;
}

}  // namespace

std::optional<RigFile> AsOrbSlamFile(const YamlValue& file) {
  if (!FindEither(file, "Camera1.fx", "Camera.fx")) return std::nullopt;
  RigFile rig{file};
  const bool is_stereo =
      FindEither(file, "Stereo.T_c1_c2", "Tlr") || FindEither(file, "Stereo.b", "Camera.bf");
  for (int i = 0; i < (is_stereo ? 2 : 1); ++i)
    rig.cameras[i] = [file, i](RigContext&) { return ParseOrbCamera(file, i); };
  if (file.Find("IMU.NoiseGyro")) {
    rig.imu = [file](RigContext&) {
      return ImuEntry{
          ParseImuNoise(file, {"IMU.NoiseGyro", "IMU.NoiseAcc", "IMU.GyroWalk", "IMU.AccWalk"})};
    };
  }
  return rig;
}

}  // namespace haltere
