#include <algorithm>

#include <fmt/format.h>

#include "haltere/datasets/rig_files/camera_yaml.h"
#include "haltere/datasets/rig_files/dialects/rig_file.h"
#include "haltere/datasets/rig_files/imu_yaml.h"
#include "haltere/datasets/text/text_values.h"
#include "haltere/datasets/text/yaml_numbers.h"

namespace haltere {
namespace {

// The second name is that of OKVIS2.
std::optional<YamlValue> OkvisImu(const YamlValue& file) {
  const std::optional<YamlValue> imu = file.Find("imu_params");
  return imu ? imu : file.Find("imu_parameters");
}

// The kind, and how many coefficients OKVIS reads for it.
std::pair<Lens, std::size_t> ParseOkvisDistortionType(const YamlValue& type) {
  const std::string name = type.Text();
  if (name == "radialtangential" || name == "plumb_bob") return {Lens::kRadialTangential, 4};
  if (name == "radialtangential8" || name == "plumb_bob8") return {Lens::kRadialTangential, 8};
  if (name == "equidistant") return {Lens::kEquidistant, 4};
  type.Fail("must be radialtangential, radialtangential8 or equidistant, not " + Quoted(name));
}

CameraModel ParseOkvisLens(const YamlValue& camera, RigContext& context) {
  if (const auto model = camera.Find("cam_model"); model && model->Text() != "pinhole")
    model->Fail("must be pinhole, not " + Quoted(model->Text()));
  const auto [lens, count] = ParseOkvisDistortionType(camera.Get("distortion_type"));
  const YamlValue list = camera.Get("distortion_coefficients");
  std::vector<double> coefficients = list.Numbers();
  if (coefficients.size() < count) list.Fail(fmt::format("must hold {} numbers", count));
  if (std::any_of(coefficients.begin() + static_cast<std::ptrdiff_t>(count), coefficients.end(),
                  [](double coefficient) { return coefficient != 0; }))
    context.warnings.push_back(
        fmt::format("{}: only the first {} distortion_coefficients are applied, as in OKVIS",
                    list.Place(), count));
  coefficients.resize(count);
  const std::vector<double> focal = camera.Get("focal_length").Numbers(2, "fu, fv");
  const std::vector<double> centre = camera.Get("principal_point").Numbers(2, "cu, cv");
  return MakeCameraModel(camera.Get("focal_length"), lens,
                         camera.Get("image_dimension").Numbers(2, "width, height"),
                         {focal[0], focal[1], centre[0], centre[1]}, coefficients);
}

// OKVIS takes the delay off the images' stamps.
std::optional<double> ParseOkvisOffset(const YamlValue& file) {
  if (file.Find("imageDelay")) return 0 - ParseSeconds(file, "imageDelay", kLargestOffsetS);
  const std::optional<YamlValue> shared = file.Find("camera_parameters");
  if (!shared || !shared->Find("image_delay")) return std::nullopt;
  return 0 - ParseSeconds(*shared, "image_delay", kLargestOffsetS);
}

// S is the IMU's frame. The IMU's T_BS only sets the frame of what OKVIS puts out.
CameraEntry ParseOkvisCamera(const YamlValue& file, std::size_t index, RigContext& context) {
  const std::vector<YamlValue> cameras = file.Get("cameras").Items();
  const YamlValue& camera = cameras[index];
  CameraEntry entry{{ParseOkvisLens(camera, context), ParseTransform(camera.Get("T_SC"))},
                    CameraEntry::kImu,
                    ParseOkvisOffset(file)};
  if (const auto use = camera.Find("slam_use"); use && !use->Text().starts_with("okvis"))
    context.warnings.push_back(
        fmt::format("{}: slam_use: {} is not applied; the setting cameras leaves cam{} out",
                    use->Place(), use->Text(), index));
  if (const std::optional<YamlValue> imu = OkvisImu(file); imu && !ParseSwitch(*imu, "use", true)) {
    DropImuFrame(
        entry,
        index > 0 ? std::optional(ParseTransform(cameras[index - 1].Get("T_SC"))) : std::nullopt,
        imu->Get("use"), context);
  }
  return entry;
}

ImuEntry ParseOkvisImu(const YamlValue& imu, RigContext& context) {
  WarnOfOtherGravity(imu, "g", context);
  if (const auto scale = imu.Find("s_a"); scale && scale->Numbers() != std::vector(3, 1.0))
    context.warnings.push_back(scale->Place() +
                               ": s_a would change the IMU's model, and is not applied");
  return {ParseImuNoise(imu, {"sigma_g_c", "sigma_a_c", "sigma_gw_c", "sigma_aw_c"})};
}

}  // namespace

std::optional<RigFile> AsOkvisFile(const YamlValue& file) {
  const std::optional<YamlValue> cameras = file.Find("cameras");
  if (!cameras || !cameras->IsList()) return std::nullopt;
  const std::vector<YamlValue> items = cameras->Items();
  if (!items[0].IsMapping() || !items[0].Find("T_SC")) return std::nullopt;
  RigFile rig{file};
  rig.has_too_many_cameras = items.size() > rig.cameras.size();
  for (std::size_t i = 0; i < std::min(items.size(), rig.cameras.size()); ++i)
    rig.cameras[i] = [file, i](RigContext& context) { return ParseOkvisCamera(file, i, context); };
  if (const std::optional<YamlValue> imu = OkvisImu(file); imu && ParseSwitch(*imu, "use", true))
    rig.imu = [imu](RigContext& context) { return ParseOkvisImu(*imu, context); };
  return rig;
}

}  // namespace haltere
