#include "haltere/datasets/rig_files/camera_yaml.h"

#include <algorithm>
#include <array>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/text/text_values.h"
#include "haltere/datasets/text/yaml_numbers.h"

namespace haltere {
namespace {

/// Kalibr lists a projection's own coefficients in `intrinsics`, ahead of the usual four.
struct LensName {
  Lens lens;
  std::string_view camera_model;
  std::string_view distortion_model;
  std::size_t leading_count;
  std::string_view intrinsics_layout;
};

constexpr std::array<LensName, 8> kLensNames = {{
    {Lens::kPinhole, "pinhole", "none", 0, "fu fv cu cv"},
    {Lens::kRadialTangential, "pinhole", "radtan", 0, "fu fv cu cv"},
    {Lens::kEquidistant, "pinhole", "equidistant", 0, "fu fv cu cv"},
    {Lens::kFov, "pinhole", "fov", 0, "fu fv cu cv"},
    {Lens::kUnified, "omni", "none", 1, "xi fu fv cu cv"},
    {Lens::kUnified, "omni", "radtan", 1, "xi fu fv cu cv"},
    {Lens::kExtendedUnified, "eucm", "none", 2, "alpha beta fu fv cu cv"},
    {Lens::kDoubleSphere, "ds", "none", 2, "xi alpha fu fv cu cv"},
}};

std::string KalibrDistortionName(const std::string& name) {
  if (name == "radial-tangential" || name == "plumb_bob" || name == "rational_polynomial")
    return "radtan";
  return name == "equi" ? "equidistant" : name;
}

const LensName& FindLensName(const YamlValue& camera) {
  const YamlValue model = camera.Get("camera_model");
  const std::optional<YamlValue> distortion = camera.Find("distortion_model");
  const std::string distortion_name =
      distortion ? KalibrDistortionName(distortion->Text()) : "none";
  std::vector<std::string_view> alternatives;
  for (const LensName& name : kLensNames) {
    if (name.camera_model != model.Text()) continue;
    if (name.distortion_model == distortion_name) return name;
    alternatives.push_back(name.distortion_model);
  }
  if (alternatives.empty()) {
    model.Fail("must be pinhole, omni, eucm or ds, not " + Quoted(model.Text()));
  }
  distortion->Fail(fmt::format("must be {} for the camera_model {}, not {}",
                               fmt::join(alternatives, " or "), model.Text(),
                               Quoted(distortion->Text())));
}

std::vector<double> ParseDistortion(const YamlValue& camera, const LensName& name) {
  const char* key =
      camera.Find("distortion_coeffs") ? "distortion_coeffs" : "distortion_coefficients";
  if (name.distortion_model != "none") return camera.Get(key).Numbers();
  if (const std::optional<YamlValue> unused = camera.Find(key)) {
    for (const double coefficient : unused->Numbers()) {
      if (coefficient != 0) unused->Fail("are not zero, so name their distortion_model");
    }
  }
  return {};
}

std::array<int, 2> WholeSides(const YamlValue& value, const std::vector<double>& size) {
  for (const double side : size) {
    if (side < 1 || side > 1e6 || side != std::round(side)) {
      value.Fail(fmt::format("must count whole pixels, not {}", side));
    }
  }
  return {static_cast<int>(size[0]), static_cast<int>(size[1])};
}

}  // namespace

CameraModel ParseCameraModel(const YamlValue& camera) {
  const LensName& name = FindLensName(camera);
  const std::vector<double> size = camera.Get("resolution").Numbers(2, "width, height");
  WholeSides(camera.Get("resolution"), size);
  const YamlValue listed = camera.Get("intrinsics");
  std::vector<double> coefficients = listed.Numbers(name.leading_count + 4, name.intrinsics_layout);
  const Vec<4> intrinsics(&coefficients[name.leading_count]);
  coefficients.resize(name.leading_count);
  for (const double coefficient : ParseDistortion(camera, name))
    coefficients.push_back(coefficient);
  return MakeCameraModel(listed, name.lens, size, intrinsics, coefficients);
}

CameraModel MakeCameraModel(const YamlValue& place, Lens lens, const std::vector<double>& size,
                            const Vec<4>& intrinsics, const std::vector<double>& coefficients) {
  const auto [width, height] = WholeSides(place, size);
  try {
    return {lens, width, height, intrinsics, coefficients};
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: in resolution, intrinsics or the distortion: {}",
                                 place.Place(), error.what()));
  }
}

std::string FormatCameraModel(const CameraModel& model, CameraDialect dialect,
                              std::string_view indent) {
  const std::span<const double> coefficients = model.coefficients();
  const LensName& name = *std::find_if(kLensNames.begin(), kLensNames.end(), [&](const auto& it) {
    return it.lens == model.lens() &&
           (it.distortion_model == "none") == (coefficients.size() == it.leading_count);
  });
  const std::span<const double> leading = coefficients.first(name.leading_count);
  std::vector<double> intrinsics(leading.begin(), leading.end());
  intrinsics.insert(intrinsics.end(), model.intrinsics().begin(), model.intrinsics().end());

  const bool euroc = dialect == CameraDialect::kEuroc;
  return fmt::format(
      "{0}resolution: [{1}, {2}]\n"
      "{0}camera_model: {3}\n"
      "{0}intrinsics: {4}\n"
      "{0}distortion_model: {5}\n"
      "{0}{6}: {7}\n",
      indent, model.width(), model.height(), name.camera_model, FormatYamlList(intrinsics),
      euroc && name.distortion_model == "radtan" ? "radial-tangential" : name.distortion_model,
      euroc ? "distortion_coefficients" : "distortion_coeffs",
      FormatYamlList(coefficients.subspan(name.leading_count)));
}

}  // namespace haltere
