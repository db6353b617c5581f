#include "haltere/apps/sweep/sweep_file.h"

#include <algorithm>
#include <limits>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "haltere/config/option_text.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/format_version.h"
#include "haltere/datasets/text/input_file.h"

namespace haltere {
namespace {

template <typename Options>
OptionTable TableOf(Options& options) {
  OptionTable table;
  options.Declare(table);
  return table;
}

/// Puts the value's file and line before any error of `action`.
template <typename Action>
void AtPlaceOf(const YamlValue& value, const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    throw InputError(value.Place() + ": " + error.what());
  }
}

void AllowOnlyKeys(const YamlValue& mapping, const std::vector<std::string_view>& keys) {
  for (const YamlValue& entry : mapping.AsTop().Entries()) {
    if (std::find(keys.begin(), keys.end(), entry.key()) == keys.end()) {
      entry.Fail(fmt::format("is not a key here; the keys are {}", fmt::join(keys, ", ")));
    }
  }
}

/// A mapping of settings, the name of a preset, or a file beside the sweep file.
void ApplySettingsEntry(const YamlValue& value, Settings& settings) {
  OptionTable table = TableOf(settings);
  if (!value.IsText()) {
    if (value.IsList()) value.Fail("must be a preset, a file or 'key: value' entries");
    ApplyYaml(value.AsTop(), table);
    return;
  }
  const std::filesystem::path folder = std::filesystem::path(value.source()).parent_path();
  AtPlaceOf(value, [&] { ApplyYaml(LoadPresetOrFile(value.Text(), folder), table); });
}

std::filesystem::path RecordingPath(const YamlValue& value, const std::filesystem::path& data) {
  std::filesystem::path path = data / value.Text();
  if (!PathExists(path)) {
    throw InputError(fmt::format("{}: {} does not exist; --data names the folder of the recordings",
                                 value.Place(), path.string()));
  }
  return path;
}

NamedSequence ReadSequenceEntry(const YamlValue& entry, const std::filesystem::path& data) {
  NamedSequence sequence{.name = entry.key()};
  if (!entry.IsMapping()) {
    sequence.path = RecordingPath(entry, data);
  } else if (const std::optional<YamlValue> simulate = entry.Find("simulate")) {
    AllowOnlyKeys(entry, {"simulate"});
    sequence.simulation = SimulationSettings();
    OptionTable table = TableOf(*sequence.simulation);
    ApplyYaml(simulate->AsTop(), table);
  } else {
    AllowOnlyKeys(entry, {"path", "calib", "simulate"});
    sequence.path = RecordingPath(entry.Get("path"), data);
    const std::optional<YamlValue> calib = entry.Find("calib");
    for (const YamlValue& file : calib ? calib->Items() : std::vector<YamlValue>()) {
      sequence.calibration_files.push_back(RecordingPath(file, data));
    }
  }
  return sequence;
}

std::vector<NamedSequence> ReadSequences(const YamlValue& all, const std::filesystem::path& data) {
  if (!all.IsMapping()) {
    std::vector<std::filesystem::path> paths;
    for (const YamlValue& item : all.Items()) paths.push_back(RecordingPath(item, data));
    return NameRecordings(paths);
  }
  std::vector<NamedSequence> sequences;
  for (const YamlValue& entry : all.AsTop().Entries()) {
    AtPlaceOf(entry, [&] { CheckName(entry.key()); });
    sequences.push_back(ReadSequenceEntry(entry, data));
  }
  if (sequences.empty()) all.Fail("is empty");
  return sequences;
}

std::vector<Variant> ReadVariants(const YamlValue& all, const Settings& common) {
  if (!all.IsMapping() || all.Entries().empty()) all.Fail("must hold 'name: settings' entries");
  std::vector<Variant> variants;
  for (const YamlValue& entry : all.AsTop().Entries()) {
    AtPlaceOf(entry, [&] { CheckName(entry.key()); });
    variants.push_back({entry.key(), common});
    ApplySettingsEntry(entry, variants.back().settings);
  }
  return variants;
}

void CheckGridSize(const YamlValue& grid, std::size_t variants) {
  for (const YamlValue& axis : grid.AsTop().Entries()) {
    variants *= axis.Items().size();
    if (variants > Experiment::kMaxJobs) {
      axis.Fail(fmt::format("makes the grid too large: a sweep may have at most {} jobs",
                            Experiment::kMaxJobs));
    }
  }
}

/// Each variant with each of the values that `axis` lists for its key.
std::vector<Variant> Crossed(const std::vector<Variant>& variants, const YamlValue& axis) {
  std::vector<Variant> crossed;
  for (const Variant& variant : variants) {
    for (const YamlValue& item : axis.Items()) {
      const std::string value = item.Text();
      Variant& next = crossed.emplace_back(variant);
      next.name += fmt::format("{}{}={}", next.name.empty() ? "" : " ", axis.key(), value);
      AtPlaceOf(item, [&] { TableOf(next.settings).Set(axis.key(), value); });
    }
  }
  return crossed;
}

template <typename Number>
std::vector<Number> ReadRepeats(const YamlValue& top, std::string_view key, Number max) {
  const std::optional<YamlValue> list = top.Find(key);
  if (!list) return {};
  Number value = 0;
  OptionTable table;
  table.Add(key, value, Number{0}, max, "");
  std::vector<Number> values;
  std::set<Number> seen;
  for (const YamlValue& item : list->Items()) {
    const std::string text = item.Text();
    AtPlaceOf(item, [&] { table.Set(key, text); });
    if (!seen.insert(value).second) item.Fail("repeats " + text);
    values.push_back(value);
  }
  return values;
}

}  // namespace

Experiment ReadSweepFile(const std::filesystem::path& file,
                         const std::filesystem::path& data_folder,
                         const std::vector<std::string>& assignments) {
  const YamlValue top = YamlValue::Load(file);
  CheckFormatVersion(top);
  AllowOnlyKeys(
      top, {"format_version", "sequences", "settings", "variants", "grid", "seeds", "start_s"});
  Settings common;
  if (const auto settings = top.Find("settings")) ApplySettingsEntry(*settings, common);
  OptionTable table = TableOf(common);
  ApplyAssignments(assignments, table);

  Experiment experiment{.sequences = ReadSequences(top.Get("sequences"), data_folder),
                        .variants = {{"", common}},
                        .seeds = ReadRepeats(top, "seeds", std::numeric_limits<int>::max()),
                        .start_times_s = ReadRepeats(top, "start_s", 1e6)};
  std::vector<Variant>& variants = experiment.variants;
  if (const auto named = top.Find("variants")) variants = ReadVariants(*named, common);
  if (const auto grid = top.Find("grid")) {
    if (!grid->IsMapping()) grid->Fail("must hold 'key: [values]' entries");
    CheckGridSize(*grid, variants.size());
    for (const YamlValue& axis : grid->AsTop().Entries()) variants = Crossed(variants, axis);
  }
  if (variants.front().name.empty()) variants.front().name = "default";

  const auto is_simulated = [](const NamedSequence& it) { return it.simulation.has_value(); };
  if (!experiment.seeds.empty() &&
      std::none_of(experiment.sequences.begin(), experiment.sequences.end(), is_simulated)) {
    top.Get("seeds").Fail("change only simulated sequences; repeat a recording with start_s");
  }
  return experiment;
}

}  // namespace haltere
