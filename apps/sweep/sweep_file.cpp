#include "haltere/apps/sweep/sweep_file.h"

#include <algorithm>
#include <limits>
#include <set>

#include <fmt/format.h>

#include "haltere/apps/sweep/sweep_inputs.h"
#include "haltere/apps/sweep/sweep_yaml.h"
#include "haltere/datasets/format_version.h"
#include "haltere/evaluation/alignment.h"

namespace haltere {
namespace {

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
std::vector<Number> ReadDistinct(const YamlValue& top, std::string_view key, Number max,
                                 Number min = 0) {
  const std::optional<YamlValue> list = top.Find(key);
  if (!list) return {};
  Number value = min;
  OptionTable table;
  table.Add(key, value, min, max, "");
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
  AllowOnlyKeys(top, {"format_version", "sequences", "settings", "variants", "grid", "seeds",
                      "start_s", "baselines", "align", "distances_m", "screening"});
  Settings common;
  if (const auto settings = top.Find("settings")) ApplySettingsEntry(*settings, common);
  OptionTable table = TableOf(common);
  ApplyAssignments(assignments, table);

  Experiment experiment{.variants = {{"", common}},
                        .seeds = ReadDistinct(top, "seeds", std::numeric_limits<int>::max()),
                        .start_times_s = ReadDistinct(top, "start_s", 1e6),
                        .distances_m = ReadDistinct(top, "distances_m", 1e6, 0.01)};
  ReadSequences(top.Get("sequences"), data_folder, experiment);
  if (const auto align = top.Find("align")) {
    const std::string name = align->Text();
    AtPlaceOf(*align, [&] { experiment.alignment = ParseAlignment(name); });
  }
  if (const auto screening = top.Find("screening")) {
    experiment.shares_screening = screening->Text() == "shared";
    if (!experiment.shares_screening && screening->Text() != "own")
      screening->Fail("must be shared or own");
  }
  std::vector<Variant>& variants = experiment.variants;
  if (const auto named = top.Find("variants")) variants = ReadVariants(*named, common);
  if (const auto grid = top.Find("grid")) {
    if (!grid->IsMapping()) grid->Fail("must hold 'key: [values]' entries");
    CheckGridSize(*grid, variants.size());
    for (const YamlValue& axis : grid->AsTop().Entries()) variants = Crossed(variants, axis);
  }
  if (variants.front().name.empty()) variants.front().name = "default";
  if (const auto baselines = top.Find("baselines"))
    ReadBaselines(*baselines, data_folder, experiment);

  const auto is_simulated = [](const NamedSequence& it) { return it.simulation.has_value(); };
  if (!experiment.seeds.empty() &&
      std::none_of(experiment.sequences.begin(), experiment.sequences.end(), is_simulated)) {
    top.Get("seeds").Fail("change only simulated sequences; repeat a recording with start_s");
  }
  return experiment;
}

}  // namespace haltere
