#include <algorithm>

#include <fmt/format.h>

#include "haltere/datasets/rig_files/camera_yaml.h"
#include "haltere/datasets/rig_files/dialects/rig_file.h"
#include "haltere/datasets/rig_files/imu_yaml.h"
#include "haltere/datasets/text/text_values.h"
#include "haltere/datasets/text/yaml_numbers.h"

namespace haltere {
namespace {

// As camera_calibration saves it, or as ROS 1 and ROS 2 print the message.
std::optional<YamlValue> FindInfoKey(const YamlValue& file,
                                     std::initializer_list<std::string_view> keys) {
  for (const std::string_view key : keys) {
    if (std::optional<YamlValue> value = file.Find(key)) return value;
  }
  return std::nullopt;
}

Lens ParseInfoLens(const YamlValue& file, std::vector<double>& coefficients, RigContext& context) {
  constexpr std::size_t kRationalCount = 8;
  const auto is_set = [](double coefficient) { return coefficient != 0; };
  const std::optional<YamlValue> model = file.Find("distortion_model");
  const std::string name = model && model->IsText() ? model->Text() : "";
  // OpenCV's calibration sample has a switch in place of the name.
  const bool is_named_fisheye = name == "equidistant" || name == "fisheye";
  const bool is_switched = ParseSwitch(file, "fisheye_model", false);
  if (is_switched && !name.empty() && !is_named_fisheye)
    model->Fail("contradicts fisheye_model; remove the wrong one");
  // OpenCV's module omnidir.
  if (const std::optional<YamlValue> xi = file.Find("xi"); xi && name.empty() && !is_switched) {
    coefficients.insert(coefficients.begin(),
                        xi->IsText() ? xi->Number() : ParseMatrix(*xi, 1, "xi")[0]);
    return Lens::kUnified;
  }
  if (is_named_fisheye || is_switched) {
    if (coefficients.size() == 5 && coefficients.back() == 0) coefficients.pop_back();
    return Lens::kEquidistant;
  }
  if (std::ranges::none_of(coefficients, is_set)) {
    coefficients.clear();
    return Lens::kPinhole;
  }
  if (!name.empty() && name != "plumb_bob" && name != "rational_polynomial")
    model->Fail("must be plumb_bob, rational_polynomial or equidistant, not " + Quoted(name));
  if (coefficients.size() <= kRationalCount) return Lens::kRadialTangential;
  if (std::any_of(coefficients.begin() + kRationalCount, coefficients.end(), is_set))
    context.warnings.push_back(file.source() +
                               ": the distortion's coefficients after the eighth are not applied");
  coefficients.resize(kRationalCount);
  return Lens::kRadialTangential;
}

// The matrix and the size are those of the whole sensor, whatever part of it the images show.
void WarnOfBinning(const YamlValue& file, RigContext& context) {
  const auto warn_above = [&](const YamlValue& parent, const char* key, double neutral) {
    if (parent.NumberOr(key, neutral) <= neutral) return;
    context.warnings.push_back(
        fmt::format("{}: {} is not applied, so the lens is that of the whole sensor",
                    parent.Get(key).Place(), parent.Get(key).key()));
  };
  for (const char* key : {"binning_x", "binning_y"}) warn_above(file, key, 1);
  if (const std::optional<YamlValue> roi = file.Find("roi"); roi && roi->IsMapping()) {
    for (const char* key : {"x_offset", "y_offset"}) warn_above(*roi, key, 0);
  }
}

CameraEntry ParseCameraInfo(const YamlValue& file, const YamlValue& matrix, RigContext& context) {
  WarnOfBinning(file, context);
  const std::vector<double> k = ParseMatrix(matrix, 9, "a 3x3 matrix");
  if (k[1] != 0) context.warnings.push_back(matrix.Place() + ": the skew is not applied");
  const std::optional<YamlValue> list = FindInfoKey(file, {"distortion_coefficients", "D", "d"});
  if (!list) file.Fail("lacks the key 'distortion_coefficients'");
  std::vector<double> coefficients = (list->IsMapping() ? list->Get("data") : *list).Numbers();
  const Lens lens = ParseInfoLens(file, coefficients, context);
  return {{MakeCameraModel(matrix, lens,
                           file.NumbersOf({"width", "height"}, file.Find("width") ? "" : "image_"),
                           {k[0], k[4], k[2], k[5]}, coefficients)}};
}

}  // namespace

std::optional<RigFile> AsCameraInfoFile(const YamlValue& file) {
  const std::optional<YamlValue> matrix = FindInfoKey(file, {"camera_matrix", "K", "k"});
  if (!matrix) return std::nullopt;
  return RigFile{
      .top = file,
      .cameras = {[=](RigContext& context) { return ParseCameraInfo(file, *matrix, context); }},
      .is_lone_camera = true};
}

}  // namespace haltere
