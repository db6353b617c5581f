#include <fmt/format.h>

#include "haltere/core/letter_case.h"
#include "haltere/datasets/rig_files/camera_yaml.h"
#include "haltere/datasets/rig_files/dialects/rig_file.h"
#include "haltere/datasets/rig_files/imu_yaml.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/datasets/text/text_values.h"
#include "haltere/datasets/text/yaml_numbers.h"

namespace haltere {
namespace {

CameraModel ParseVinsLens(const YamlValue& file) {
  const YamlValue projection = file.Get("projection_parameters");
  const auto make = [&](Lens lens, std::initializer_list<std::string_view> keys,
                        const std::vector<double>& coefficients) {
    return MakeCameraModel(projection, lens, file.NumbersOf({"image_width", "image_height"}),
                           Vec<4>(projection.NumbersOf(keys).data()), coefficients);
  };
  const YamlValue type = file.Get("model_type");
  const std::string name = InLowerCase(type.Text());
  if (name == "kannala_brandt")
    return make(Lens::kEquidistant, {"mu", "mv", "u0", "v0"},
                projection.NumbersOf({"k2", "k3", "k4", "k5"}));
  if (name != "pinhole" && name != "pinhole_full" && name != "mei")
    type.Fail("must be PINHOLE, PINHOLE_FULL, KANNALA_BRANDT or MEI, not " + Quoted(type.Text()));
  const YamlValue distortion = file.Get("distortion_parameters");
  std::vector<double> coefficients =
      name == "pinhole_full"
          ? distortion.NumbersOf({"k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6"})
          : distortion.NumbersOf({"k1", "k2", "p1", "p2"});
  if (name != "mei") return make(Lens::kRadialTangential, {"fx", "fy", "cx", "cy"}, coefficients);
  coefficients.insert(coefficients.begin(), file.Get("mirror_parameters").Get("xi").Number());
  return make(Lens::kUnified, {"gamma1", "gamma2", "u0", "v0"}, coefficients);
}

// VINS-Fusion keeps each lens in a file of its own.
YamlValue VinsLensFile(const YamlValue& file, int index) {
  const std::optional<YamlValue> name = file.Find(fmt::format("cam{}_calib", index));
  if (!name) return file;
  const std::filesystem::path path =
      std::filesystem::path(file.source()).parent_path() / name->Text();
  if (!PathExists(path)) name->Fail("names a file that does not exist: " + path.string());
  return YamlValue::Load(path);
}

std::optional<Pose> ParseVinsPose(const YamlValue& file, int index) {
  constexpr int kNothingIsKnown = 2;
  if (file.NumberOr("estimate_extrinsic", 0) == kNothingIsKnown) return std::nullopt;
  const std::optional<YamlValue> rotation = file.Find("extrinsicRotation");
  // VINS-Mono and VINS-Fusion each read only their own key.
  const bool is_mono = rotation && !file.Find("cam0_calib");
  if (const auto T_imu_cam = file.Find(fmt::format("body_T_cam{}", index)); T_imu_cam && !is_mono)
    return ParseTransform(*T_imu_cam);
  if (!rotation || index > 0) return std::nullopt;
  return Pose{RotationOf(*rotation, RowMajor3(ParseMatrix(*rotation, 9, "a 3x3 matrix").data())),
              Vec3(ParseMatrix(file.Get("extrinsicTranslation"), 3, "x, y, z").data())};
}

// Only VINS-Fusion can do without one.
bool VinsUsesImu(const YamlValue& file) {
  return !file.Find("cam0_calib") || ParseSwitch(file, "imu", true);
}

CameraEntry ParseVinsCamera(const YamlValue& file, int index, RigContext& context) {
  CameraEntry entry{{ParseVinsLens(VinsLensFile(file, index))}};
  if (const std::optional<Pose> T_imu_cam = ParseVinsPose(file, index)) {
    entry.camera.T_imu_cam = *T_imu_cam;
    entry.parent = CameraEntry::kImu;
  }
  if (file.NumberOr("rolling_shutter", 0) != 0)
    entry.camera.readout_time_s = ParseSeconds(file, "rolling_shutter_tr", 1);
  if (file.Find("td")) entry.time_offset_s = ParseSeconds(file, "td", kLargestOffsetS);
  if (!VinsUsesImu(file))
    DropImuFrame(entry, index > 0 ? ParseVinsPose(file, 0) : std::nullopt, file.Get("imu"),
                 context);
  if (const auto mask = file.Find("fisheye"); mask && mask->IsText() && mask->Text() == "1")
    context.warnings.push_back(
        mask->Place() +
        ": the mask of fisheye: 1 is not applied; name it as mask in the camera's sensor.yaml");
  return entry;
}

// VINS uses its white noise per sample, but its users often paste in Kalibr's densities.
ImuEntry ParseVinsImu(const YamlValue& file, RigContext& context) {
  constexpr double kQuietestGyroDensity = 4e-5;  // Of the best MEMS sensors.
  constexpr double kQuietestAccelDensity = 4e-4;
  ImuNoise noise = ParseImuNoise(file, {"gyr_n", "acc_n", "gyr_w", "acc_w"});
  WarnOfOtherGravity(file, "g_norm", context);
  const double rate_hz = context.imu_rate_hz();
  const double root = std::sqrt(rate_hz);
  const bool are_densities = noise.gyro_density < root * kQuietestGyroDensity &&
                             noise.accel_density < root * kQuietestAccelDensity;
  if (!are_densities) {
    noise.gyro_density /= root;
    noise.accel_density /= root;
  }
  context.warnings.push_back(
      fmt::format("{}: gyr_n and acc_n were read as {}, which gives the densities {:.3g} and "
                  "{:.3g}; gyr_w and acc_w as densities",
                  file.Get("gyr_n").Place(),
                  are_densities ? "densities, being too small for one sample's noise"
                                : fmt::format("one sample's noise at {:.0f} Hz", rate_hz),
                  noise.gyro_density, noise.accel_density));
  return {noise};
}

}  // namespace

std::optional<RigFile> AsVinsFile(const YamlValue& file) {
  if (!file.Find("cam0_calib") && !file.Find("projection_parameters")) return std::nullopt;
  RigFile rig{.top = file, .is_lone_camera = !file.Find("cam0_calib") && !file.Find("acc_n")};
  const int count = file.Find("cam1_calib") && file.NumberOr("num_of_cam", 2) > 1 ? 2 : 1;
  for (int i = 0; i < count; ++i)
    rig.cameras[i] = [file, i](RigContext& context) { return ParseVinsCamera(file, i, context); };
  if (file.Find("acc_n") && VinsUsesImu(file))
    rig.imu = [file](RigContext& context) { return ParseVinsImu(file, context); };
  return rig;
}

}  // namespace haltere
