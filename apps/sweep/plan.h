#pragma once

#include "haltere/apps/sweep/experiment.h"
#include "haltere/apps/sweep/task.h"

namespace haltere {

/// Beside shared tracks and the runs on them: the CPU time per frame that making them took.
constexpr const char* kFrontEndTimeFile = "front_end_ms";

/// Beside a run: the fingerprints of the program that made it and of its input.
constexpr const char* kOriginFile = "origin";

/// Beside a run on a simulation: its ground truth, which outlasts the simulation.
constexpr const char* kGroundTruthFile = "ground_truth.csv";

struct PlannedJob {
  JobLabel label;
  TaskPtr task;
  bool has_front_end = false;  ///< False for a sequence that came as tracks.
  Settings settings;           ///< As its config.yaml holds them, if it runs on shared tracks.
  Settings asked;
  std::string build;  ///< The fingerprint of the program.
  std::string input;  ///< That of the recording or the simulation alone.
};

/// Checks every job, and turns it into a task under `out`. Jobs share their simulations and their
/// tracks wherever that changes no result. Writes nothing. Throws InputError.
std::vector<PlannedJob> PlanJobs(const std::vector<Job>& jobs, const std::filesystem::path& out);

/// Does what is missing of the jobs, `processes` at a time.
void CompleteJobs(const std::vector<PlannedJob>& jobs, int processes);

}  // namespace haltere
