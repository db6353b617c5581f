#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "haltere/evaluation/alignment.h"
#include "haltere/evaluation/report/series.h"

namespace haltere {

/// What a report draws of one trajectory.
struct TrajectoryPlot {
  std::string name;
  Series path{{"t", "x", "y", "z"}};
  /// Empty without a reference. The bounds are three standard deviations.
  Series errors{{"t", "true_", "ate_m", "ate_deg", "position_", "rotation_", "position_bound_",
                 "rotation_bound_"}};
  bool has_covariance = false;
  bool rotation_undetermined = false;  ///< As in Evaluation. The column ate_deg is then not drawn.
};

/// Streams a trajectory file, moved by `fit` into the reference's world. Times count from
/// `origin_ns`. Throws InputError for a missing or malformed file.
TrajectoryPlot PlotTrajectory(const std::string& name, const std::filesystem::path& estimate,
                              const std::optional<std::filesystem::path>& reference,
                              const Similarity& fit, TimeNs origin_ns);

}  // namespace haltere
