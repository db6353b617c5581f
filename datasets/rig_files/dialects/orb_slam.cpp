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

// A file may still have the keys of the other format, which ORB-SLAM3 does not read.
bool IsNewerOrbFile(const YamlValue& file) {
  return file.Find("Camera1.fx") && (file.Find("File.version") || !file.Find("Camera.fx"));
}

std::optional<YamlValue> FindOrbKey(const YamlValue& file, std::string_view key,
                                    std::string_view older) {
  return IsNewerOrbFile(file) ? FindEither(file, key, older) : FindEither(file, older, key);
}

std::string OrbLensName(const YamlValue& file) {
  const std::optional<YamlValue> type = file.Find("Camera.type");
  return type ? type->Text() : "PinHole";
}

// ORB-SLAM3 then reads only a baseline, and neither the second camera's lens nor its pose.
bool IsRectifiedPair(const YamlValue& file) {
  return OrbLensName(file) == (IsNewerOrbFile(file) ? "Rectified" : "PinHole") &&
         FindEither(file, "Stereo.b", "Camera.bf");
}

// Older stereo files describe the raw cameras under LEFT and RIGHT, and the rectified under Camera.
bool HasRawOrbLenses(const YamlValue& file) { return !IsNewerOrbFile(file) && file.Find("LEFT.K"); }

CameraModel ParseOrbRawLens(const YamlValue& file, const std::string& side) {
  const YamlValue matrix = file.Get(side + "K");
  const std::vector<double> k = ParseMatrix(matrix, 9, "a 3x3 matrix");
  return MakeCameraModel(matrix, Lens::kRadialTangential, file.NumbersOf({"width", "height"}, side),
                         {k[0], k[4], k[2], k[5]}, file.Get(side + "D").Get("data").Numbers());
}

CameraModel ParseOrbLens(const YamlValue& file, int index) {
  if (HasRawOrbLenses(file)) return ParseOrbRawLens(file, index == 0 ? "LEFT." : "RIGHT.");
  std::string prefix = IsNewerOrbFile(file) ? "Camera1." : "Camera.";
  if (index == 1 && file.Find("Camera2.fx") && !IsRectifiedPair(file)) prefix = "Camera2.";
  const std::string name = OrbLensName(file);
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
    file.Get("Camera.type")
        .Fail("must be PinHole, Rectified or KannalaBrandt8, not " + Quoted(name));
  }
  return MakeCameraModel(
      file.Get(prefix + "fx"), lens, file.NumbersOf({"width", "height"}, "Camera."),
      Vec<4>(file.NumbersOf({"fx", "fy", "cx", "cy"}, prefix).data()), coefficients);
}

Pose ParseOrbStereoPose(const YamlValue& file) {
  const std::optional<YamlValue> T_first_second = FindOrbKey(file, "Stereo.T_c1_c2", "Tlr");
  if (T_first_second && !IsRectifiedPair(file)) return ParseTransform(*T_first_second);
  const bool states_baseline =
      file.Find("Stereo.b") && (IsNewerOrbFile(file) || !file.Find("Camera.bf"));
  const double baseline_m = states_baseline
                                ? file.Get("Stereo.b").Number()
                                : file.Get("Camera.bf").Number() / file.Get("Camera.fx").Number();
  if (!std::isfinite(baseline_m)) file.Get("Camera.fx").Fail("must not be zero");
  Pose T_left_right{.position = {baseline_m, 0, 0}};
  if (!HasRawOrbLenses(file)) return T_left_right;
  const auto rectified_from_raw = [&](const char* key) {
    return Pose{
        RotationOf(file.Get(key), RowMajor3(ParseMatrix(file.Get(key), 9, "a 3x3 matrix").data()))};
  };
  return rectified_from_raw("LEFT.R").Inverse() * T_left_right * rectified_from_raw("RIGHT.R");
}

void WarnOfOrbDepth(const YamlValue& file, int index, RigContext& context) {
  constexpr double kMillimetres = 1000;
  const std::optional<YamlValue> factor = FindOrbKey(file, "RGBD.DepthMapFactor", "DepthMapFactor");
  if (!factor || !factor->IsText()) return;
  if (index == 1) {
    context.warnings.push_back(
        fmt::format("{}: {} marks a depth camera's file, whose baseline need not be that of cam1",
                    factor->Place(), factor->key()));
  } else if (ParseNumber(factor->Text()) != kMillimetres) {
    context.warnings.push_back(fmt::format("{}: {} is not applied; depth0/ is read as millimetres",
                                           factor->Place(), factor->key()));
  }
}

CameraEntry ParseOrbCamera(const YamlValue& file, int index, RigContext& context) {
  WarnOfOrbDepth(file, index, context);
  CameraEntry entry{{ParseOrbLens(file, index)}};
  if (index == 1) {
    entry.camera.T_imu_cam = ParseOrbStereoPose(file);
    entry.parent = CameraEntry::kPreviousCamera;
  } else if (const auto T_imu_cam = FindOrbKey(file, "IMU.T_b_c1", "Tbc")) {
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
    rig.cameras[i] = [file, i](RigContext& context) { return ParseOrbCamera(file, i, context); };
  if (file.Find("IMU.NoiseGyro")) {
    rig.imu = [file](RigContext&) {
      return ImuEntry{
          ParseImuNoise(file, {"IMU.NoiseGyro", "IMU.NoiseAcc", "IMU.GyroWalk", "IMU.AccWalk"})};
    };
  }
  return rig;
}

}  // namespace haltere
