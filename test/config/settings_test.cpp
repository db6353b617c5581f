#include "haltere/config/settings.h"

#include <gmock/gmock.h>

#include "haltere/config/option_text.h"
#include "haltere/config/presets.h"
#include "haltere/config/reference_page.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/datasets/text/output_file.h"

#include "support/input_error.h"
#include "support/temporary_folder.h"

namespace haltere {
namespace {

using testing::HasSubstr;

Settings LoadFileHolding(const std::string& yaml,
                         const std::vector<std::string>& assignments = {}) {
  const TemporaryFolder folder;
  return LoadSettings(folder.Write("mine.yaml", yaml), assignments);
}

std::string ErrorInFileHolding(const std::string& yaml) {
  return InputErrorOf([&] { LoadFileHolding(yaml); });
}

TEST(Settings, TakeChoicesInAnyCaseAndRefuseALaterFormat) {
  EXPECT_TRUE(LoadSettings({}, {"smooth=True"}).odometry.smooth);
  const TemporaryFolder folder;
  EXPECT_THROW(LoadSettings(folder.Write("later.yaml", "format_version: 2"), {}), InputError);
}

TEST(Settings, ApplyDefaultsThenTheFileThenAssignments) {
  const Settings settings =
      LoadFileHolding("start_s: 1\nthreads: 2\nwindow:\n  keyframes: 7\nwindow.iterations: 9\n",
                      {"start_s=2", "cameras=mono", "start_s=3"});
  EXPECT_EQ(settings.start_s, 3);
  EXPECT_EQ(settings.threads, 2);
  EXPECT_EQ(settings.duration_s, Settings().duration_s);
  EXPECT_EQ(settings.odometry.window.keyframes, 7);
  EXPECT_EQ(settings.odometry.window.iterations, 9);
  EXPECT_EQ(settings.odometry.cameras, "mono");
}

TEST(Settings, ReadBackExactlyFromTheirOwnText) {
  const Settings settings =
      LoadSettings("mono", {"start_s=0.30000000000000004", "duration_s=1e-7"});
  const Settings again = LoadFileHolding(FormatSettings(settings));
  EXPECT_EQ(again.start_s, 0.1 + 0.2);
  EXPECT_EQ(FormatSettings(again), FormatSettings(settings));
}

TEST(Settings, TextWithYamlsOwnSignsReadsBack) {
  std::string field;
  OptionTable table;
  table.Add("name", field, "A name.");
  for (const char* text : {"", "a: b # c", "null", "[x", " lead"}) {
    field = text;
    const std::string yaml = FormatYaml(table);
    field = "changed";
    ApplyYaml(YamlValue::Parse(yaml, "text"), table);
    EXPECT_EQ(field, text);
  }
}

TEST(Settings, MistakesNameThePlaceAndTheNearestKeyOrTheRange) {
  EXPECT_THAT(
      ErrorInFileHolding("\nwindow:\n  keyframe: 7\n"),
      HasSubstr("mine.yaml:3: unknown key 'window.keyframe'; the nearest is 'window.keyframes'"));
  EXPECT_THAT(ErrorInFileHolding("windw:\n  keyframes: 7\n"), HasSubstr("is 'window.keyframes'"));
  EXPECT_THAT(ErrorInFileHolding("threads: -1\n"),
              HasSubstr("mine.yaml:1: threads must be a whole number from 0 to 256"));
  EXPECT_THAT(ErrorInFileHolding("threads: [1]\n"),
              HasSubstr(":1: threads must be a single value"));
  EXPECT_THAT(ErrorInFileHolding("window: 3\n"), HasSubstr(":1: window must hold"));
  EXPECT_THAT(ErrorInFileHolding("window.keyframes: 5\nwindow: {keyframes: 6}\n"),
              HasSubstr(":2: window.keyframes is given twice"));
  EXPECT_THAT(ErrorInFileHolding("window: &self {keyframes: *self}\n"), HasSubstr("unknown key"));
  EXPECT_THAT(ErrorInFileHolding("threads=1\n"), HasSubstr("the file must hold 'key: value'"));
  EXPECT_THAT(ErrorInFileHolding(std::string(5000, '[')), HasSubstr("not valid YAML"));
  EXPECT_THAT(ErrorInFileHolding(std::string(2 << 20, '#')), HasSubstr("at most 1048576 bytes"));
  EXPECT_THAT(InputErrorOf([] { LoadSettings("mno", {}); }),
              HasSubstr("the presets are default, "));
}

TEST(Presets, AllLoadAndAllButTheDefaultChangeSomething) {
  ASSERT_GT(Presets().size(), 1);
  for (const Preset& preset : Presets()) {
    EXPECT_TRUE(preset.yaml.starts_with("# ")) << preset.name << " needs a description";
    const Settings settings = LoadSettings(std::string(preset.name), {});
    EXPECT_EQ(FormatSettings(settings) == FormatSettings({}), preset.name == "default")
        << preset.name;
  }
}

TEST(OptionsPage, IsCurrent) {
  const std::filesystem::path page = HALTERE_SOURCE_DIR "/docs/options.md";
  if (std::getenv("HALTERE_UPDATE_DOCS") != nullptr) WriteWholeFile(page, OptionsReferencePage());
  std::ostringstream text;
  text << OpenInputFile(page).rdbuf();
  EXPECT_EQ(text.str(), OptionsReferencePage()) << "run scripts/update-options-page.sh";
}

}  // namespace
}  // namespace haltere
