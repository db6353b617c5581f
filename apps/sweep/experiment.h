#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "haltere/config/settings.h"
#include "haltere/config/simulation_settings.h"
#include "haltere/evaluation/job_result.h"
#include "haltere/geometry/point_alignment.h"

namespace haltere {

/// A recording, or a simulation that is yet to be written.
struct NamedSequence {
  std::string name;
  std::filesystem::path path;
  std::vector<std::filesystem::path> calibration_files;
  std::optional<SimulationSettings> simulation;
  double reference_sigma_m = 0;  ///< See FittedNees.
};

struct Variant {
  std::string name;
  Settings settings;
};

/// Another system's trajectories.
struct Baseline {
  struct OnSequence {
    std::string sequence;
    std::vector<std::filesystem::path> files;  ///< One per repeat, in the order of the jobs.
    std::string place;                         ///< Where they were given, for errors.
  };

  std::string name;
  std::vector<OnSequence> sequences;
};

/// Every variant on every sequence, for every seed and start time.
struct Experiment {
  static constexpr std::size_t kMaxJobs = 100'000;

  std::vector<NamedSequence> sequences;
  std::vector<Variant> variants;
  std::vector<int> seeds;  ///< Recordings have no use for them.
  std::vector<double> start_times_s;
  std::vector<double> distances_m;  ///< Of the relative error. If empty, each path has its own.
  Alignment alignment = Alignment::kSe3;
  bool shares_screening = true;
  std::vector<Baseline> baselines;
  std::vector<std::string> missing_sequences;  ///< Asked for, but not found.
  std::vector<std::string> damaged_archives;   ///< The errors that the search met.
};

/// One run. It points into its experiment.
struct Job {
  JobLabel label;
  const NamedSequence* sequence = nullptr;
  Settings settings;
  /// The job whose screening it replays. Null if it makes its own.
  std::shared_ptr<const Job> screener;
};

/// In the order of sequence, variant, seed and start time. Throws InputError for a name that is
/// repeated or not printable, and for too many jobs.
std::vector<Job> ListJobs(const Experiment& experiment);

/// Names recordings after their folders, or after their whole paths where those are alike.
std::vector<NamedSequence> NameRecordings(const std::vector<std::filesystem::path>& paths);

/// Throws InputError unless the name is one line of text.
void CheckName(const std::string& name);

}  // namespace haltere
