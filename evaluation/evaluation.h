#pragma once

#include <filesystem>

#include "haltere/evaluation/alignment.h"
#include "haltere/evaluation/nees.h"
#include "haltere/evaluation/pose_errors.h"
#include "haltere/evaluation/trajectory.h"

namespace haltere {

struct Evaluation {
  static constexpr double kRpeIntervalS = 1;
  static constexpr int kMinPoses = 3;

  Alignment alignment = Alignment::kSe3;
  Similarity fit;  ///< Takes the estimate into the reference's world.
  int poses = 0;
  int matched_poses = 0;     ///< Those that the reference covers. No other counts below.
  double path_length_m = 0;  ///< Of the reference.
  /// What a Sim(3) fit multiplies the estimate by, whatever the alignment.
  double scale = 1;
  PoseErrors ate;
  std::optional<PoseErrors> rpe;
  std::optional<Nees> nees;  ///< If the estimate has covariances.
};

/// Scores one trajectory against another, which is interpolated. Empty if they share fewer
/// than kMinPoses poses. Throws InputError for a missing or malformed file.
std::optional<Evaluation> Evaluate(const std::filesystem::path& estimate,
                                   const std::filesystem::path& reference, Alignment alignment);

}  // namespace haltere
