#include "haltere/config/reference_page.h"

#include <fmt/format.h>

#include "haltere/config/presets.h"
#include "haltere/config/settings.h"
#include "haltere/config/simulation_settings.h"

namespace haltere {
namespace {

constexpr std::string_view kIntroduction = R"(# Options

<!-- Generated from the options' declarations by scripts/update-options-page.sh. -->

Settings apply in this order: the defaults, `--config PRESET|FILE`, then each `key=value`.
`haltere config` prints the result. A file may nest its keys or join them with dots:

```yaml
cameras: mono
calibrate:
  time_offset: false
calibrate.extrinsics: false
```
)";

template <typename Options>
std::string MarkdownTable(Options defaults) {
  OptionTable table;
  defaults.Declare(table);
  std::string text = "| Key | Default | Allowed | Meaning |\n|---|---|---|---|\n";
  for (const Option& option : table.options()) {
    text += fmt::format("| `{}` | {} | {} | {} |\n", option.key, option.get(), option.allowed,
                        option.help);
  }
  return text;
}

std::string PresetTable() {
  std::string text = "| Preset | Meaning |\n|---|---|\n";
  for (const Preset& preset : Presets()) {
    text +=
        fmt::format("| [`{0}`](../config/{0}.yaml) | {1} |\n", preset.name, preset.Description());
  }
  return text;
}

}  // namespace

std::string OptionsReferencePage() {
  return fmt::format(
      "{}\n## Presets\n\n{}\n## Keys of `haltere run`\n\n{}\n## Keys of `haltere simulate`\n\n{}",
      kIntroduction, PresetTable(), MarkdownTable(Settings()), MarkdownTable(SimulationSettings()));
}

}  // namespace haltere
