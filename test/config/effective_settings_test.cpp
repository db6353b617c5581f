#include "haltere/config/effective_settings.h"

#include <gmock/gmock.h>

#include "haltere/config/presets.h"

namespace haltere {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using testing::StartsWith;

std::vector<std::string> NotesOn(const std::vector<std::string>& assignments,
                                 const RunInputs& inputs = {}) {
  return NotesOnSettings(LoadSettings({}, assignments), inputs);
}

TEST(EffectiveSettings, NoteASettingJustWhereItDoesNothing) {
  struct Case {
    std::string setting;
    std::string idle_with;
    std::string active_with;
  };
  for (const auto& [setting, idle_with, active_with] :
       std::vector<Case>{{"window.keyframes=5", "backend=filter", "backend=window"},
                         {"filter.clones=5", "backend=window", "backend=filter"},
                         {"smoother.solver=ceres", "smooth=false", "smooth=true"},
                         {"calibrate.intrinsics_sigma_px=5", "calibrate.intrinsics=false",
                          "calibrate.intrinsics=true"},
                         {"calibrate.rotation_sigma_deg=5", "calibrate.extrinsics=false",
                          "calibrate.extrinsics=true"},
                         {"window.photometric_sigma_grey=5", "window.visual_factors=reprojection",
                          "window.visual_factors=both"}}) {
    EXPECT_THAT(NotesOn({setting, idle_with}), ElementsAre(StartsWith(setting + " does nothing")));
    EXPECT_THAT(NotesOn({setting, active_with}), IsEmpty());
  }
  EXPECT_THAT(NotesOn({"tracker.max_features=50"}, {.has_images = false}),
              ElementsAre(StartsWith("tracker.max_features=50 does nothing")));
  EXPECT_EQ(NotesOn({"calibrate.baseline=true"}, {.cameras = 1}).size(), 1);
  EXPECT_THAT(NotesOn({"calibrate.baseline=true"}, {.cameras = 2}), IsEmpty());
}

TEST(EffectiveSettings, NoteNeitherThreadsNorDefaultsNorPresets) {
  EXPECT_THAT(NotesOn({"threads=7", "filter.clones=15"}, {.has_images = false}), IsEmpty());
  for (const Preset& preset : Presets())
    EXPECT_THAT(NotesOnSettings(LoadSettings(std::string(preset.name), {}), {}), IsEmpty())
        << preset.name;
}

TEST(EffectiveSettings, TurnOffWhatAnotherSwitchRulesOut) {
  const Settings given =
      LoadSettings({}, {"window.imu_fault_check=false", "calibrate.time_offset=false"});
  const Settings effective = EffectiveSettings(given);
  EXPECT_FALSE(effective.odometry.sensors.imu_check);
  EXPECT_FALSE(effective.odometry.calibrate.clock_drift);
  EXPECT_THAT(NotesOnSettings(given, {}), ElementsAre(StartsWith("sensors.imu_check is off"),
                                                      StartsWith("calibrate.clock_drift is off")));
  EXPECT_THAT(NotesOnSettings(effective, {}), IsEmpty());
  EXPECT_TRUE(EffectiveSettings(LoadSettings({}, {"backend=filter", "filter.gating=false",
                                                  "window.imu_fault_check=false"}))
                  .odometry.sensors.imu_check);
}

}  // namespace
}  // namespace haltere
