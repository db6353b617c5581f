#pragma once

#include <filesystem>

#include "haltere/evaluation/alignment.h"
#include "haltere/evaluation/distance_errors.h"
#include "haltere/evaluation/nees.h"
#include "haltere/evaluation/pose_errors.h"
#include "haltere/evaluation/trajectory_pair.h"

namespace haltere {

struct Evaluation {
  static constexpr double kRpeIntervalS = 1;
  static constexpr int kMinPoses = 3;

  Alignment alignment = Alignment::kSe3;
  Similarity fit;  ///< Takes the estimate into the reference's world.
  int poses = 0;
  int matched_poses = 0;  ///< Those that the reference covers. No other counts below.
  int poses_in_gaps = 0;  ///< Left out, since the reference has a hole there.
  double max_gap_s = 0;
  double path_length_m = 0;  ///< Of the reference.
  /// What a Sim(3) fit multiplies the estimate by, whatever the alignment.
  double scale = 1;
  PoseErrors ate;
  /// The positions do not determine the fit's rotation. The ATE's angles are then those after a
  /// fit of the orientations, and are not comparable with others.
  bool rotation_undetermined = false;
  std::optional<PoseErrors> rpe;
  /// Left to the caller, since it needs all poses in memory.
  std::optional<DistanceErrors> over_distance;
  std::optional<Nees> nees;  ///< If the estimate has covariances, like the next two.
  std::optional<double> expected_ate_m;
  std::optional<double> nees_fitted;  ///< See FittedNees.
  std::string order_warning;          ///< See TrajectoryPair.
};

/// Scores one trajectory against another, which is interpolated. Empty if they share fewer
/// than kMinPoses poses. Throws InputError for a missing or malformed file.
std::optional<Evaluation> Evaluate(const std::filesystem::path& estimate,
                                   const std::filesystem::path& reference, Alignment alignment,
                                   const PairOptions& options = {});
std::optional<Evaluation> Evaluate(const TrajectoryPair& files, Alignment alignment,
                                   const PairOptions& options = {});

/// The poses that `evaluation` scored, with the estimate's fitted.
std::vector<PosePair> FittedPairs(const TrajectoryPair& files, const Evaluation& evaluation);

/// Such as "0.52 deg", unless the fit leaves it undetermined.
std::string DescribeRotationError(const Evaluation& evaluation);

/// Such as "1.2% too large", for Evaluation::scale.
std::string DescribeScale(double scale);

}  // namespace haltere
