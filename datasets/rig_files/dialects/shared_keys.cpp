#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "haltere/core/letter_case.h"
#include "haltere/core/state.h"
#include "haltere/datasets/rig_files/dialects/rig_file.h"
#include "haltere/datasets/text/text_values.h"

namespace haltere {

bool ParseSwitch(const YamlValue& parent, std::string_view key, bool otherwise) {
  constexpr std::array<std::string_view, 4> kOn = {"true", "yes", "y", "on"};
  constexpr std::array<std::string_view, 4> kOff = {"false", "no", "n", "off"};
  const std::optional<YamlValue> value = parent.Find(key);
  if (!value) return otherwise;
  const std::string word = InLowerCase(value->Text());
  if (const std::optional<double> number = ParseNumber(word)) return *number != 0;
  if (std::ranges::count(kOn, word) > 0) return true;
  if (std::ranges::count(kOff, word) > 0) return false;
  value->Fail("must be 0, 1, false or true, not " + Quoted(value->Text()));
}

void WarnOfOtherGravity(const YamlValue& parent, std::string_view key, RigContext& context) {
  constexpr double kSpreadOnEarth = 0.01;
  const std::optional<YamlValue> value = parent.Find(key);
  const std::optional<double> gravity =
      value && value->IsText() ? ParseNumber(value->Text()) : std::nullopt;
  if (!gravity || std::abs(*gravity / kGravity - 1) < kSpreadOnEarth) return;
  context.warnings.push_back(
      fmt::format("{}: {}: {} is not applied, and gravity is taken as {} m/s^2; for readings in "
                  "another unit, set imu.accel_unit",
                  value->Place(), value->key(), *gravity, kGravity));
}

void DropImuFrame(CameraEntry& entry, const std::optional<Pose>& T_body_previous,
                  const YamlValue& key, RigContext& context) {
  entry.why_no_pose =
      fmt::format("{}: with {}: {}, the file does not say where the cameras are on the IMU",
                  key.Place(), key.key(), key.Text());
  context.warnings.push_back(entry.why_no_pose +
                             ", so only its lenses and their baseline are used");
  entry.time_offset_s.reset();
  if (T_body_previous && entry.parent == CameraEntry::kImu) {
    entry.camera.T_imu_cam = T_body_previous->Inverse() * entry.camera.T_imu_cam;
    entry.parent = CameraEntry::kPreviousCamera;
  } else {
    entry.camera.T_imu_cam = {};
    entry.parent = CameraEntry::kUnknown;
  }
}

}  // namespace haltere
