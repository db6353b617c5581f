#include "haltere/apps/sweep/sweep_inputs.h"

#include <iostream>

#include "haltere/apps/simulation_inputs.h"
#include "haltere/apps/sweep/sweep_yaml.h"
#include "haltere/datasets/sequences/sequence_search.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/datasets/text/text_values.h"
#include "haltere/simulator/simulation_size.h"

namespace haltere {
namespace {

std::string NotUnderData(const YamlValue& value, const std::filesystem::path& data) {
  return fmt::format("{}: {} does not exist; --data names the folder of the recordings",
                     value.Place(), (data / value.Text()).string());
}

YamlValue PathEntryOf(const YamlValue& entry) {
  return entry.IsMapping() ? entry.Get("path") : entry;
}

std::vector<std::filesystem::path> CalibrationFilesOf(const YamlValue& entry,
                                                      const std::filesystem::path& data) {
  std::vector<std::filesystem::path> files;
  const std::optional<YamlValue> calib = entry.Find("calib");
  for (const YamlValue& file : calib ? calib->Items() : std::vector<YamlValue>()) {
    if (!PathExists(data / file.Text())) throw InputError(NotUnderData(file, data));
    files.push_back(data / file.Text());
  }
  return files;
}

NamedSequence ReadSimulation(const YamlValue& entry, const std::filesystem::path& data) {
  AllowOnlyKeys(entry, {"simulate", "calib"});
  const SimulationSettings settings = LoadSimulationSettings(
      [&](OptionTable& table) { ApplyYaml(entry.Get("simulate").AsTop(), table); },
      CalibrationFilesOf(entry, data), data);
  for (const std::string& text : settings.warnings) std::cerr << "warning: " << text << '\n';
  AtPlaceOf(entry, [&] { CheckSimulationSize(settings.simulator, settings.output); });
  return {.name = entry.key(), .simulation = settings};
}

/// Empty if it is not there.
std::optional<NamedSequence> ReadRecording(const YamlValue& entry,
                                           const std::filesystem::path& data,
                                           std::vector<std::string>& problems) {
  if (entry.IsMapping()) AllowOnlyKeys(entry, {"path", "calib", "reference_sigma_m", "simulate"});
  const std::optional<std::filesystem::path> path =
      FindSequence(data, PathEntryOf(entry).Text(), &problems);
  if (!path) return std::nullopt;
  NamedSequence sequence{entry.key(), *path};
  if (!entry.IsMapping()) return sequence;
  sequence.calibration_files = CalibrationFilesOf(entry, data);
  sequence.reference_sigma_m = entry.NumberOr("reference_sigma_m", 0);
  if (sequence.reference_sigma_m < 0) entry.Get("reference_sigma_m").Fail("must be 0 or more");
  return sequence;
}

void ReadSequenceList(const YamlValue& all, const std::filesystem::path& data,
                      Experiment& experiment) {
  std::vector<std::optional<std::filesystem::path>> found;
  std::vector<std::filesystem::path> paths;
  for (const YamlValue& item : all.Items()) {
    found.push_back(FindSequence(data, item.Text(), &experiment.damaged_archives));
    paths.push_back(data / item.Text());
  }
  // Named together, so that no name depends on which of them are there.
  const std::vector<NamedSequence> named = NameRecordings(paths);
  for (std::size_t i = 0; i < named.size(); ++i) {
    if (found[i]) {
      experiment.sequences.push_back({named[i].name, *found[i]});
    } else {
      experiment.missing_sequences.push_back(named[i].name);
    }
  }
}

void ReadSequenceMapping(const YamlValue& all, const std::filesystem::path& data,
                         Experiment& experiment) {
  if (all.Entries().empty()) all.Fail("is empty");
  for (const YamlValue& entry : all.AsTop().Entries()) {
    AtPlaceOf(entry, [&] { CheckName(entry.key()); });
    const std::optional<NamedSequence> sequence =
        entry.IsMapping() && entry.Find("simulate")
            ? ReadSimulation(entry, data)
            : ReadRecording(entry, data, experiment.damaged_archives);
    if (sequence) {
      experiment.sequences.push_back(*sequence);
    } else {
      experiment.missing_sequences.push_back(entry.key());
    }
  }
}

std::filesystem::path BaselineFile(const YamlValue& item, const std::filesystem::path& data) {
  for (const std::filesystem::path& folder :
       {std::filesystem::path(item.source()).parent_path(), data}) {
    if (PathExists(folder / item.Text())) return folder / item.Text();
  }
  throw InputError(fmt::format("{}: {} is neither beside the sweep file nor under --data",
                               item.Place(), Quoted(item.Text())));
}

}  // namespace

void ReadSequences(const YamlValue& all, const std::filesystem::path& data,
                   Experiment& experiment) {
  all.IsMapping() ? ReadSequenceMapping(all, data, experiment)
                  : ReadSequenceList(all, data, experiment);
  if (!experiment.sequences.empty()) return;
  if (!experiment.damaged_archives.empty()) throw InputError(experiment.damaged_archives.front());
  throw InputError(NotUnderData(
      all.IsMapping() ? PathEntryOf(all.Entries().front()) : all.Items().front(), data));
}

void ReadBaselines(const YamlValue& all, const std::filesystem::path& data,
                   Experiment& experiment) {
  if (!all.IsMapping()) all.Fail("must hold 'name: {sequence: [files]}' entries");
  for (const YamlValue& entry : all.AsTop().Entries()) {
    AtPlaceOf(entry, [&] { CheckName(entry.key()); });
    if (!entry.IsMapping()) entry.Fail("must hold 'sequence: [files]' entries");
    if (std::ranges::count(experiment.variants, entry.key(), &Variant::name) > 0)
      entry.Fail("is the name of a variant too");
    Baseline& baseline = experiment.baselines.emplace_back(Baseline{entry.key()});
    for (const YamlValue& files : entry.AsTop().Entries()) {
      if (std::ranges::count(experiment.missing_sequences, files.key()) > 0) continue;
      if (std::ranges::count(experiment.sequences, files.key(), &NamedSequence::name) == 0)
        files.Fail("is not one of the sweep's sequences");
      baseline.sequences.push_back({files.key(), {}, files.Place()});
      for (const YamlValue& item : files.Items())
        baseline.sequences.back().files.push_back(BaselineFile(item, data));
    }
  }
}

}  // namespace haltere
