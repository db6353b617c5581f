#pragma once

#include <memory>

#include "haltere/estimator/window/window_problem.h"

namespace haltere {

/// A solve ends on these and never on the clock, so that it repeats exactly.
struct SolveLimits {
  int iterations = 10;
  double relative_decrease = 1e-2;  ///< A step that gains a smaller share of the cost is the last.
};

class WindowSolver {
 public:
  WindowSolver() = default;
  WindowSolver(const WindowSolver&) = delete;
  WindowSolver& operator=(const WindowSolver&) = delete;
  virtual ~WindowSolver() = default;

  /// Moves the problem's values and landmarks to the minimum. Returns the newest state's
  /// covariance, or nothing if the problem is singular.
  virtual std::optional<StateCovariance> Solve(WindowProblem& problem,
                                               const SolveLimits& limits) = 0;
};

std::unique_ptr<WindowSolver> MakeCeresSolver();
std::unique_ptr<WindowSolver> MakeSchurSolver();

}  // namespace haltere
