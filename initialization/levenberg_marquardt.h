#pragma once

#include <algorithm>
#include <utility>

#include "haltere/core/numerics.h"

namespace haltere {

/// cost(step) ~ cost + gradient' step + step' hessian step / 2
struct QuadraticModel {
  explicit QuadraticModel(Eigen::Index size)
      : hessian(MatX::Zero(size, size)), gradient(VecX::Zero(size)) {}

  MatX hessian;
  VecX gradient;
};

/// Minimizes a copyable problem that has `QuadraticModel Linearize()`, `void Move(step)` and
/// `double cost()`, in units of half a chi-square.
template <typename Problem>
void MinimizeDamped(Problem& problem, int max_iterations, double least_damping) {
  constexpr double kNegligibleGain = 0.5;
  double damping = least_damping;
  QuadraticModel equations = problem.Linearize();
  for (int remaining = max_iterations; remaining > 0; --remaining) {
    MatX damped = equations.hessian;
    damped.diagonal() *= 1 + damping;
    const std::optional<VecX> step = SolvePositiveDefinite(damped, -equations.gradient);
    if (step && -step->dot(equations.gradient) / 2 < kNegligibleGain) return;
    Problem moved = problem;
    if (step) moved.Move(*step);
    if (moved.cost() < problem.cost()) {
      problem = std::move(moved);
      damping = std::max(least_damping, damping / 10);
      if (remaining > 1) equations = problem.Linearize();
    } else {
      damping *= 30;
    }
  }
}

}  // namespace haltere
