#include "haltere/datasets/rig_files/reference_frame.h"

#include "haltere/datasets/text/input_file.h"
#include "haltere/datasets/text/output_file.h"
#include "haltere/datasets/text/yaml_numbers.h"

namespace haltere {
namespace {

Pose ReadBodyFromSensor(const std::filesystem::path& folder) {
  if (!PathExists(folder / "sensor.yaml")) return {};
  const std::optional<YamlValue> T_body_sensor =
      YamlValue::Load(folder / "sensor.yaml").Find("T_BS");
  return T_body_sensor ? ParseTransform(*T_body_sensor) : Pose();
}

}  // namespace

std::optional<Pose> ReadImuInTrackedFrame(const std::filesystem::path& ground_truth) {
  const std::filesystem::path folder = ground_truth.parent_path();
  if (ground_truth.filename() != "data.csv" || !PathExists(folder / "../imu0")) return std::nullopt;
  const Pose T_tracked_imu =
      ReadBodyFromSensor(folder).Inverse() * ReadBodyFromSensor(folder / "../imu0");
  return T_tracked_imu.Minus({}).isZero() ? std::nullopt : std::optional(T_tracked_imu);
}

void WriteTrackedFrame(const std::filesystem::path& ground_truth, const Pose& T_tracked_imu) {
  WriteWholeFile(ground_truth.parent_path() / "sensor.yaml",
                 "T_BS:\n" + FormatTransformRows(T_tracked_imu.Inverse(), "  "));
}

}  // namespace haltere
