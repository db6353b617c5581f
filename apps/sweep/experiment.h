#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "haltere/config/settings.h"
#include "haltere/config/simulation_settings.h"
#include "haltere/evaluation/tables/result_tables.h"

namespace haltere {

/// A recording, or a simulation that is yet to be written.
struct NamedSequence {
  std::string name;
  std::filesystem::path path;
  std::vector<std::filesystem::path> calibration_files;
  std::optional<SimulationSettings> simulation;
};

struct Variant {
  std::string name;
  Settings settings;
};

/// Every variant on every sequence, for every seed and start time.
struct Experiment {
  static constexpr std::size_t kMaxJobs = 100'000;

  std::vector<NamedSequence> sequences;
  std::vector<Variant> variants;
  std::vector<int> seeds;  ///< Recordings have no use for them.
  std::vector<double> start_times_s;
};

/// One run. It points into its experiment.
struct Job {
  JobLabel label;
  const NamedSequence* sequence = nullptr;
  Settings settings;
};

/// In the order of sequence, variant, seed and start time. Throws InputError for a name that is
/// repeated or not printable, and for too many jobs.
std::vector<Job> ListJobs(const Experiment& experiment);

/// Names recordings after their folders, or after their whole paths where those are alike.
std::vector<NamedSequence> NameRecordings(const std::vector<std::filesystem::path>& paths);

/// Throws InputError unless the name is one line of text.
void CheckName(const std::string& name);

}  // namespace haltere
