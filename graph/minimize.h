#pragma once

#include <functional>
#include <string>

#include "haltere/graph/compound_factor.h"
#include "haltere/graph/solver_kind.h"

namespace haltere {

/// A solve ends on these limits and never on the clock, so that it repeats exactly.
struct SolveOptions {
  const char* name = "graph";  ///< For the log.
  SolverKind solver = SolverKind::kSchur;
  int steps = 10;
  /// A step that gains a smaller share of the cost is the last.
  double relative_decrease = 0;
  /// So is one that promises less than this. A cost is half a chi-square.
  double least_decrease = 0;
  /// Above zero for a graph with directions that no factor determines.
  double least_damping = 0;
  /// The groups of variables whose covariances the summary is to have.
  std::vector<Keys> covariances;
  /// Called before each linearization, for factors whose weights follow the estimate. Ceres keeps
  /// the first weights.
  std::function<void()> reweigh;
};

struct [[nodiscard]] SolveSummary {
  enum Stop { kConverged, kStepLimit, kNoDescent, kSingular, kNotFinite };

  /// The estimates are then the best that were found, and may be the first ones.
  bool failed() const { return stop > kStepLimit; }
  /// In one line.
  std::string Text() const;

  Stop stop = kStepLimit;
  std::string cause;  ///< Of a failure.
  double initial_cost = 0;
  double final_cost = 0;
  int steps = 0;
  int rejected_steps = 0;
  /// As the options asked, from the last linearization. Empty if the graph is singular or not
  /// finite.
  std::vector<MatX> covariances;
};

/// Moves the graph's variables, and the compound factor's own, to the minimum of their cost, by
/// Levenberg-Marquardt. Logs the summary at verbosity 1.
SolveSummary Minimize(Graph& graph, const SolveOptions& options,
                      CompoundFactor* compound = nullptr);

}  // namespace haltere
