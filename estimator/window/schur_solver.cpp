#include <algorithm>

#include "haltere/estimator/window/window_linearizer.h"
#include "haltere/estimator/window/window_solver.h"

namespace haltere {
namespace {

// Scale, yaw and position are known a million times less well than a single IMU interval, so even
// slight damping would stall them. It starts at zero and comes in only after a failed step.
constexpr double kFirstDamping = 1e-9;
constexpr double kDampingGrowth = 100;

// The share by which a step enlarges the window.
double ScaleChange(const WindowValues& values, const VecX& step) {
  // Keeps a window that barely moves from passing noise off as scale.
  constexpr double kLeastSpreadM2 = 1e-4;
  const int frames = static_cast<int>(values.states.size());
  Vec3 centre = Vec3::Zero();
  for (const NavState& state : values.states) centre += state.T_world_imu.position / frames;
  double outwards = 0;
  double spread = kLeastSpreadM2;
  for (int frame = 0; frame < frames; ++frame) {
    const Vec3 offset = values.states[frame].T_world_imu.position - centre;
    outwards += offset.dot(step.segment<3>(PoseIndex(frame)));
    spread += offset.squaredNorm();
  }
  return std::clamp(outwards / spread, -0.5, 0.5);
}

class SchurSolver final : public WindowSolver {
 public:
  std::optional<StateCovariance> Solve(WindowProblem& problem, const SolveLimits& limits) override {
    NormalEquations& equations = linearizer_.equations();
    double damping = 0;
    double best_cost = 0;
    bool has_covariance = false;
    // A long step along a curved valley often lands a little up its side, and the next comes down.
    bool is_uphill = false;
    Save(problem);
    for (int iteration = 0; iteration < limits.iterations || is_uphill; ++iteration) {
      // Most solves end after one step. Those that go on move too far for the warps to hold.
      linearizer_.HoldWarps(iteration == 0);
      const double start_cost = linearizer_.Linearize(problem, damping);
      if (!is_uphill) best_cost = start_cost;
      const bool factored = equations.Factor(damping);
      has_covariance = factored && damping == 0;
      const double decrease = factored ? best_cost - TakeStep(problem) : -HUGE_VAL;
      const double tolerance = limits.relative_decrease * std::abs(best_cost);
      // A step that gains what the linear model promised leaves the next one nothing to gain.
      const bool was_linear =
          has_covariance && decrease > 0 &&
          std::abs(linearizer_.PredictedDecrease(step_) - decrease) <= tolerance;
      const bool converged = !is_uphill && (std::abs(decrease) <= tolerance || was_linear);
      is_uphill = decrease < 0 && has_covariance && !is_uphill && !converged;
      if (decrease > 0) {
        best_cost -= decrease;
        Save(problem);
        damping = damping > kFirstDamping ? damping / kDampingGrowth : 0;
      } else if (!is_uphill) {
        Restore(problem);
        damping = std::max(kFirstDamping, damping * kDampingGrowth);
      }
      if (converged) break;
    }
    if (!has_covariance) {
      linearizer_.Linearize(problem, 0);
      if (!equations.Factor(0)) return std::nullopt;
    }
    return equations.NewestCovariance();
  }

 private:
  // Returns the new cost.
  double TakeStep(WindowProblem& problem) {
    linearizer_.equations().Solve(step_);
    const double scale_change = ScaleChange(problem.values, step_);
    linearizer_.ApplyStep(step_, problem);
    // Positions times 1 + s call for inverse depths over 1 + s, where the step gave times 1 - s.
    for (Landmark& landmark : problem.landmarks) {
      if (!landmark.guess.active) landmark.point.parameters.z() /= 1 - scale_change * scale_change;
    }
    return linearizer_.Cost(problem);
  }

  void Save(const WindowProblem& problem) {
    saved_values_ = problem.values;
    saved_points_.clear();
    for (const Landmark& landmark : problem.landmarks) {
      saved_points_.push_back(landmark.point.parameters);
    }
  }

  void Restore(WindowProblem& problem) const {
    problem.values = saved_values_;
    for (std::size_t i = 0; i < saved_points_.size(); ++i) {
      problem.landmarks[i].point.parameters = saved_points_[i];
    }
  }

  WindowLinearizer linearizer_;
  VecX step_;
  WindowValues saved_values_;
  std::vector<Vec3> saved_points_;
};

}  // namespace

std::unique_ptr<WindowSolver> MakeSchurSolver() { return std::make_unique<SchurSolver>(); }

}  // namespace haltere
