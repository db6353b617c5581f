#include "haltere/estimator/window/window_linearizer.h"
#include "haltere/estimator/window/window_solver.h"

namespace haltere {
namespace {

// Scale, yaw and position are known a million times less well than a single IMU interval, so even
// slight damping would stall them. It starts at zero and comes in only after a failed step.
constexpr double kFirstDamping = 1e-7;
constexpr double kDampingGrowth = 100;

class SchurSolver final : public WindowSolver {
 public:
  std::optional<StateCovariance> Solve(WindowProblem& problem, const SolveLimits& limits) override {
    NormalEquations& equations = linearizer_.equations();
    double damping = 0;
    bool factored_without_damping = false;
    for (int iteration = 0; iteration < limits.iterations; ++iteration) {
      const double cost = linearizer_.Linearize(problem, damping);
      const bool factored = equations.Factor(damping);
      factored_without_damping = factored && damping == 0;
      const double decrease = factored ? TryStep(problem, cost) : -HUGE_VAL;
      if (std::abs(decrease) <= limits.relative_decrease * std::abs(cost)) break;
      if (decrease > 0) {
        damping = damping > kFirstDamping ? damping / kDampingGrowth : 0;
      } else {
        damping = std::max(kFirstDamping, damping * kDampingGrowth);
      }
    }
    if (!factored_without_damping) {
      linearizer_.Linearize(problem, 0);
      if (!equations.Factor(0)) return std::nullopt;
    }
    return equations.NewestCovariance();
  }

 private:
  // Keeps the step only if it lowers the cost. Returns the decrease.
  double TryStep(WindowProblem& problem, double cost) {
    saved_values_ = problem.values;
    saved_points_.clear();
    for (const Landmark& landmark : problem.landmarks) {
      saved_points_.push_back(landmark.point.parameters);
    }
    linearizer_.equations().Solve(step_);
    linearizer_.ApplyStep(step_, problem);
    const double decrease = cost - linearizer_.Cost(problem);
    if (decrease > 0) return decrease;
    problem.values = saved_values_;
    for (std::size_t i = 0; i < saved_points_.size(); ++i) {
      problem.landmarks[i].point.parameters = saved_points_[i];
    }
    return decrease;
  }

  WindowLinearizer linearizer_;
  VecX step_;
  WindowValues saved_values_;
  std::vector<Vec3> saved_points_;
};

}  // namespace

std::unique_ptr<WindowSolver> MakeSchurSolver() { return std::make_unique<SchurSolver>(); }

}  // namespace haltere
