#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "haltere/apps/run/bad_stretches.h"
#include "haltere/apps/run/run_cost.h"
#include "haltere/estimator/odometry.h"
#include "haltere/evaluation/evaluation.h"

namespace haltere {

enum class RunStatus { kRunning, kOk, kInterrupted, kNotInitialized, kLost, kError, kNotLocated };

constexpr const char* RunStatusName(RunStatus status) {
  constexpr std::array kNames = {"running", "ok",    "interrupted", "not_initialized",
                                 "lost",    "error", "not_located"};
  return kNames.at(static_cast<std::size_t>(status));
}

/// The contents of summary.json; docs/formats.md explains each field.
struct RunSummary {
  RunStatus status = RunStatus::kRunning;
  std::string reason;
  std::vector<BadStretch> bad_stretches;
  std::string sequence;
  std::string sequence_path;  ///< From the root, so that later commands find it from anywhere.
  int cameras = 0;
  double recording_s = 0;
  int frames = 0;
  int poses = 0;
  int keyframes = 0;
  std::optional<double> first_pose_s;
  std::int64_t map_points = 0;
  std::vector<Reset> resets;
  std::optional<std::vector<Loop>> loops;  ///< Set if the run sought places.
  std::vector<TimedWarning> warnings;
  std::vector<std::string> notes;  ///< On the settings.
  RunCost cost;
  std::optional<Evaluation> errors;
  std::optional<Evaluation> smoothed_errors;
};

inline bool HasSucceeded(const RunSummary& summary, bool is_strict) {
  return summary.status == RunStatus::kOk && !(is_strict && !summary.bad_stretches.empty());
}

/// Such as "mono" or "4-camera".
inline std::string RigKindOf(const RunSummary& summary) {
  if (summary.cameras > 2) return std::to_string(summary.cameras) + "-camera";
  return summary.cameras == 1 ? "mono" : "stereo";
}

}  // namespace haltere
