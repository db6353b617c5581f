#include <fmt/format.h>

#include "haltere/core/calibration_limits.h"
#include "haltere/datasets/rig_files/camera_yaml.h"
#include "haltere/datasets/rig_files/dialects/rig_file.h"
#include "haltere/datasets/rig_files/imu_yaml.h"
#include "haltere/datasets/text/text_values.h"
#include "haltere/datasets/text/yaml_numbers.h"

namespace haltere {
namespace {

YamlValue BasaltItem(const YamlValue& rig, std::string_view key, std::size_t index) {
  const std::vector<YamlValue> items = rig.Get(key).Items();
  if (index >= items.size()) rig.Get(key).Fail(fmt::format("has no entry for cam{}", index));
  return items[index];
}

std::pair<Lens, std::vector<double>> ParseBasaltLens(const YamlValue& type,
                                                     const YamlValue& values) {
  const std::string name = type.Text();
  if (name == "pinhole") return {Lens::kPinhole, {}};
  if (name == "pinhole-radtan8")
    return {Lens::kRadialTangential,
            values.NumbersOf({"k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6"})};
  if (name == "kb4") return {Lens::kEquidistant, values.NumbersOf({"k1", "k2", "k3", "k4"})};
  if (name == "fov") return {Lens::kFov, values.NumbersOf({"w"})};
  if (name == "ds") return {Lens::kDoubleSphere, values.NumbersOf({"xi", "alpha"})};
  if (name == "eucm") return {Lens::kExtendedUnified, values.NumbersOf({"alpha", "beta"})};
  if (name == "ucm") return {Lens::kExtendedUnified, {values.Get("alpha").Number(), 1}};
  type.Fail("must be pinhole, pinhole-radtan8, kb4, fov, ds, eucm or ucm, not " + Quoted(name));
}

CameraEntry ParseBasaltCamera(const YamlValue& rig, std::size_t index) {
  const YamlValue camera = BasaltItem(rig, "intrinsics", index);
  const YamlValue values = camera.Get("intrinsics");
  const auto [lens, coefficients] = ParseBasaltLens(camera.Get("camera_type"), values);
  const CameraModel model = MakeCameraModel(
      values, lens, BasaltItem(rig, "resolution", index).Numbers(2, "width, height"),
      Vec<4>(values.NumbersOf({"fx", "fy", "cx", "cy"}).data()), coefficients);
  const YamlValue pose = BasaltItem(rig, "T_imu_cam", index);
  const Quat rotation(pose.NumbersOf({"qx", "qy", "qz", "qw"}).data());
  if (!(std::abs(rotation.norm() - 1) < 0.01)) pose.Fail("has a quaternion whose length is not 1");
  const double offset_s = 1e-9 * rig.NumberOr("cam_time_offset_ns", 0);
  if (std::abs(offset_s) > kLargestOffsetS) rig.Get("cam_time_offset_ns").Fail("is too large");
  return {{model, {rotation.normalized(), Vec3(pose.NumbersOf({"px", "py", "pz"}).data())}},
          CameraEntry::kImu,
          offset_s};
}

// Basalt corrects a reading r to (I + S) r - b, and lists b and then S by columns. The
// accelerometer's S is lower triangular. The bias b is estimated anyway.
ImuEntry ParseBasaltImu(const YamlValue& rig) {
  ImuEntry imu{
      ParseImuNoise(rig, {"gyro_noise_std", "accel_noise_std", "gyro_bias_std", "accel_bias_std"})};
  if (const std::optional<YamlValue> gyro = rig.Find("calib_gyro_bias")) {
    const std::vector<double> s = gyro->Numbers(12, "the bias, then a 3x3 matrix");
    imu.intrinsics.gyro = (Mat3::Identity() + Mat3(&s[3])).inverse();
  }
  if (const std::optional<YamlValue> accel = rig.Find("calib_accel_bias")) {
    const std::vector<double> s = accel->Numbers(9, "the bias, then a triangle");
    const Mat3 lower{{s[3], 0, 0}, {s[4], s[6], 0}, {s[5], s[7], s[8]}};
    imu.intrinsics.accel = (Mat3::Identity() + lower).inverse();
  }
  if (const std::optional<std::string> fault = FaultOf(imu.intrinsics))
    rig.Fail("has a wrong calib_gyro_bias or calib_accel_bias: " + *fault);
  return imu;
}

}  // namespace

std::optional<RigFile> AsBasaltFile(const YamlValue& file) {
  const std::optional<YamlValue> values = file.Find("value0");
  if (!values || !values->Find("T_imu_cam")) return std::nullopt;
  RigFile rig{file};
  const std::size_t count = values->Get("T_imu_cam").Items().size();
  rig.has_too_many_cameras = count > rig.cameras.size();
  for (std::size_t i = 0; i < std::min(count, rig.cameras.size()); ++i)
    rig.cameras[i] = [values, i](RigContext&) { return ParseBasaltCamera(*values, i); };
  if (values->Find("gyro_noise_std"))
    rig.imu = [values](RigContext&) { return ParseBasaltImu(*values); };
  return rig;
}

}  // namespace haltere
