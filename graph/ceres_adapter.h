#pragma once

#include <optional>

#include "haltere/graph/minimize.h"

// Hands any graph to Ceres. Clients go through Minimize and Covariance.
namespace haltere {

SolveSummary MinimizeWithCeres(Graph& graph, const SolveOptions& options, CompoundFactor* compound);

/// By ceres::Covariance. Empty if the graph is singular.
std::optional<MatX> CovarianceWithCeres(const Graph& graph, const Keys& keys,
                                        const CompoundFactor* compound);

}  // namespace haltere
