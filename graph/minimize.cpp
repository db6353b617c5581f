#include "haltere/graph/minimize.h"

#include <algorithm>
#include <array>

#include <fmt/format.h>
#include <glog/logging.h>

#include "haltere/graph/ceres_adapter.h"
#include "haltere/graph/linearizer.h"

namespace haltere {
namespace {

// Scale, yaw and position are known a million times less well than a single IMU interval, so even
// slight damping would stall them. It comes in only after a failed step.
constexpr double kFirstDamping = 1e-9;
constexpr double kDampingGrowth = 100;
// Such a step is so short that only a wrong gradient keeps it from going down.
constexpr double kMostDamping = 1e6;
// A long step along a curved valley lands up its side, and the next ones come down.
constexpr int kMostUphillSteps = 3;

class NativeSolver {
 public:
  NativeSolver(Graph& graph, const SolveOptions& options, CompoundFactor* compound)
      : values_(graph.values),
        options_(options),
        compound_(compound),
        linearizer_(values_, graph.factors, compound, {values_, KeysOf(values_), {}},
                    options.covariances),
        equations_(linearizer_.equations()) {}

  SolveSummary Descend() {
    SolveSummary summary;
    Save();
    while (summary.stop == SolveSummary::kStepLimit && summary.steps < options_.steps) {
      const double cost = Factorize(damping_);
      if (uphill_steps_ == 0) {
        summary.final_cost = cost;
        if (summary.steps + summary.rejected_steps == 0) summary.initial_cost = cost;
        if (!std::isfinite(cost)) return Failed(summary);
      }
      const Trial trial = is_factored_ ? TryStep(summary.final_cost) : Trial();
      if (trial.converged) summary.stop = SolveSummary::kConverged;
      Settle(trial, summary);
      if (damping_ > kMostDamping && !trial.converged) return Failed(summary);
    }
    return summary;
  }

  SolveSummary WithCovariances(SolveSummary summary) {
    if (!is_factored_ || last_damping_ != 0) Factorize(0);
    if (!is_factored_) return Failed(summary);
    summary.covariances = equations_.TakeCovariances(values_, options_.covariances);
    return summary;
  }

 private:
  struct Trial {
    double decrease = -HUGE_VAL;  // From the best cost so far.
    bool converged = false;
    bool is_undamped = false;
  };

  Trial TryStep(double best_cost) {
    const bool is_undamped = damping_ == options_.least_damping;
    const bool is_from_best = uphill_steps_ == 0;
    const double predicted = Step();
    const bool is_negligible = is_undamped && is_from_best && predicted < options_.least_decrease;
    const double decrease = is_negligible ? predicted : best_cost - linearizer_.Cost();
    const double tolerance =
        std::max(options_.least_decrease, options_.relative_decrease * std::abs(best_cost));
    // A step that gains what the linear model promised leaves the next one nothing to gain.
    const bool was_linear = is_undamped && !options_.reweigh && decrease > 0 &&
                            std::abs(predicted - decrease) <= tolerance;
    return {decrease, is_from_best && (std::abs(decrease) <= tolerance || was_linear), is_undamped};
  }

  // Keeps the step, goes on from it although it went uphill, or takes it back.
  void Settle(const Trial& trial, SolveSummary& summary) {
    const bool goes_on = trial.decrease < 0 && trial.is_undamped && !trial.converged &&
                         uphill_steps_ < kMostUphillSteps;
    uphill_steps_ = goes_on ? uphill_steps_ + 1 : 0;
    if (trial.decrease > 0) {
      ++summary.steps;
      summary.final_cost -= trial.decrease;
      Save();
      damping_ = std::max(options_.least_damping,
                          damping_ > kFirstDamping ? damping_ / kDampingGrowth : 0);
    } else if (!goes_on) {
      ++summary.rejected_steps;
      Restore();
      damping_ = std::max(kFirstDamping, damping_ * kDampingGrowth);
    }
  }

  double Factorize(double damping) {
    if (options_.reweigh) options_.reweigh();
    const double cost = linearizer_.Linearize(damping);
    singular_at_ = std::isfinite(cost) ? equations_.Eliminate(damping) : std::nullopt;
    is_factored_ = std::isfinite(cost) && !singular_at_;
    last_damping_ = damping;
    return cost;
  }

  SolveSummary Failed(SolveSummary summary) const {
    if (is_factored_) {
      summary.stop = SolveSummary::kNoDescent;
      summary.cause = "no step lowers the cost";
    } else {
      summary.stop = singular_at_ ? SolveSummary::kSingular : SolveSummary::kNotFinite;
      summary.cause = singular_at_ ? SingularCause(*singular_at_) : linearizer_.NonFiniteCause();
    }
    return summary;
  }

  // Returns what the step promises.
  double Step() {
    const Ordering& ordering = equations_.ordering();
    const VecX step = equations_.Solve();
    if (compound_ != nullptr) compound_->BackSubstitute(values_, ordering, step);
    for (int block = 0; block < ordering.blocks(); ++block) {
      Variable& variable = values_[ordering.KeyOf(block)];
      variable.coordinates = Plus(variable.space, variable.coordinates,
                                  step.segment(ordering.StartOf(block), variable.size()));
    }
    return equations_.PredictedDecrease() +
           (compound_ != nullptr ? compound_->PredictedDecrease() : 0);
  }

  void Save() {
    saved_.clear();
    for (const auto& [key, variable] : values_) saved_.push_back(variable.coordinates);
    if (compound_ != nullptr) saved_.push_back(compound_->Estimates());
  }

  void Restore() {
    auto saved = saved_.begin();
    for (auto& [key, variable] : values_) variable.coordinates = *saved++;
    if (compound_ != nullptr) compound_->SetEstimates(*saved);
  }

  Values& values_;
  const SolveOptions& options_;
  CompoundFactor* compound_;
  Linearizer linearizer_;
  NormalEquations& equations_;
  std::vector<VecX> saved_;
  double damping_ = options_.least_damping;
  int uphill_steps_ = 0;  // Since the best estimate.
  bool is_factored_ = false;
  std::optional<Key> singular_at_;
  double last_damping_ = 0;
};

}  // namespace

std::string SolveSummary::Text() const {
  constexpr std::array kStops = {"converged", "reached the step limit"};
  return fmt::format("cost {:.6g} to {:.6g} in {} steps, {} rejected; {}", initial_cost, final_cost,
                     steps, rejected_steps, failed() ? "failed: " + cause : kStops.at(stop));
}

SolveSummary Minimize(Graph& graph, const SolveOptions& options, CompoundFactor* compound) {
  NativeSolver native(graph, options, compound);
  SolveSummary summary = options.solver == SolverKind::kCeres
                             ? MinimizeWithCeres(graph, options, compound)
                             : native.Descend();
  if (!options.covariances.empty()) summary = native.WithCovariances(std::move(summary));
  VLOG(1) << options.name << ": " << summary.Text();
  return summary;
}

}  // namespace haltere
