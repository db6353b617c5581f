#include "haltere/graph/ceres_adapter.h"

#include <set>

#include <ceres/covariance.h>
#include <ceres/iteration_callback.h>
#include <ceres/loss_function.h>
#include <ceres/solver.h>

#include "haltere/graph/ceres_wrappers.h"

namespace haltere {
namespace {

ceres::LossFunction* NewCeresLoss(const Loss& loss) {
  if (loss.kind == Loss::kCauchy) return new ceres::CauchyLoss(loss.sigmas);
  return loss.kind == Loss::kHuber ? new ceres::HuberLoss(loss.sigmas) : nullptr;
}

// The native solver's rule: a step that gains what the linear model promised leaves the next one
// nothing to gain. Ceres tells what was promised only for the first step.
class StopWhenLinear final : public ceres::IterationCallback {
 public:
  explicit StopWhenLinear(double tolerance) : tolerance_(tolerance) {}

  ceres::CallbackReturnType operator()(const ceres::IterationSummary& step) override {
    if (step.iteration != 1 || !step.step_is_successful || step.cost_change <= 0)
      return ceres::SOLVER_CONTINUE;
    const double predicted = step.cost_change / step.relative_decrease;
    return std::abs(predicted - step.cost_change) <= tolerance_ * (step.cost + step.cost_change)
               ? ceres::SOLVER_TERMINATE_SUCCESSFULLY
               : ceres::SOLVER_CONTINUE;
  }

 private:
  double tolerance_;
};

ceres::Problem::Options UncheckedProblem() {
  ceres::Problem::Options options;
  options.disable_all_safety_checks = true;  // A factor's keys are distinct, and in the graph.
  return options;
}

// A copy of a graph with its compound factor expanded, as Ceres sees it.
class CeresGraph {
 public:
  CeresGraph(Graph graph, const CompoundFactor* compound) : graph_(std::move(graph)) {
    if (compound != nullptr) compound->Expand(graph_);
    // Ceres orders blocks by their addresses, so only one array gives the same bytes every time.
    for (const auto& [key, variable] : graph_.values) {
      starts_[key] = storage_.size();
      storage_.insert(storage_.end(), variable.coordinates.begin(), variable.coordinates.end());
    }
    for (const auto& [key, variable] : graph_.values) AddVariable(key, variable);
    for (const FactorPtr& factor : graph_.factors) AddFactor(factor);
  }

  ceres::Solver::Summary Solve(ceres::Solver::Options options) {
    // Up to about here, a dense reduced system is quicker than a sparse one.
    constexpr int kMostDenseUnknowns = 1000;
    auto ordering = std::make_shared<ceres::ParameterBlockOrdering>();
    int reduced_unknowns = 0;
    for (const auto& [key, variable] : graph_.values) {
      ordering->AddElementToGroup(BlockOf(key), variable.stage == Stage::kFirst ? 0 : 1);
      if (variable.stage != Stage::kFirst) reduced_unknowns += variable.size();
    }
    if (ordering->NumGroups() > 1) options.linear_solver_ordering = ordering;
    const bool is_sparse = reduced_unknowns > kMostDenseUnknowns &&
                           options.sparse_linear_algebra_library_type != ceres::NO_SPARSE;
    options.linear_solver_type = is_sparse ? ceres::SPARSE_SCHUR : ceres::DENSE_SCHUR;
    ceres::Solver::Summary summary;
    ceres::Solve(options, &problem_, &summary);
    for (auto& [key, variable] : graph_.values)
      std::copy_n(BlockOf(key), variable.coordinates.size(), variable.coordinates.data());
    return summary;
  }

  std::optional<MatX> Covariance(const Keys& keys) {
    // Ceres takes a variable without factors for a constant.
    std::set<Key> used;
    for (const FactorPtr& factor : graph_.factors)
      used.insert(factor->keys().begin(), factor->keys().end());
    for (const auto& [key, variable] : graph_.values) {
      if (!variable.IsFixed() && !variable.HasPrior() && !used.contains(key)) return std::nullopt;
    }
    std::vector<const double*> blocks;
    std::vector<int> rows;
    int size = 0;
    for (const Key key : keys) {
      const Variable& variable = graph_.values[key];
      if (!variable.IsFixed()) blocks.push_back(BlockOf(key));
      for (const int component : EstimatedComponents(variable)) rows.push_back(size + component);
      size += variable.size();
    }
    ceres::Covariance covariance({});
    MatX of_estimated(rows.size(), rows.size());
    if (!covariance.Compute(blocks, &problem_) ||
        !covariance.GetCovarianceMatrixInTangentSpace(blocks, of_estimated.data())) {
      return std::nullopt;
    }
    MatX result = MatX::Zero(size, size);
    result(rows, rows) = of_estimated;
    return result;
  }

  const Values& values() const { return graph_.values; }

 private:
  double* BlockOf(Key key) { return &storage_[starts_.at(key)]; }

  void AddVariable(Key key, const Variable& variable) {
    problem_.AddParameterBlock(BlockOf(key), static_cast<int>(variable.coordinates.size()));
    if (variable.IsFixed()) {
      problem_.SetParameterBlockConstant(BlockOf(key));
    } else if (variable.space != Space::kVector || variable.prior_sigmas.minCoeff() == 0) {
      SetManifold(problem_, BlockOf(key), new VariableManifold(variable));
    }
    if (variable.HasPrior())
      AddFactor(MakePriorFactor(key, variable.space, variable.prior_mean, variable.prior_sigmas));
  }

  void AddFactor(const FactorPtr& factor) {
    std::vector<double*> blocks;
    blocks.reserve(factor->keys().size());
    for (const Key key : factor->keys()) blocks.push_back(BlockOf(key));
    problem_.AddResidualBlock(new FactorCost(factor, graph_.values, scratch_),
                              NewCeresLoss(factor->loss()), blocks);
  }

  Graph graph_;
  std::vector<double> storage_;
  std::map<Key, std::size_t> starts_;
  FactorCost::Scratch scratch_;
  ceres::Problem problem_{UncheckedProblem()};
};

}  // namespace

SolveSummary MinimizeWithCeres(Graph& graph, const SolveOptions& options,
                               CompoundFactor* compound) {
  // Nearly Gauss-Newton: damping would stall the weakly known scale, yaw and position.
  constexpr double kLeastDamping = 1e-13;
  ceres::Solver::Options settings;
  settings.max_num_iterations = options.steps;
  settings.function_tolerance = options.relative_decrease;
  settings.parameter_tolerance = 0;
  settings.initial_trust_region_radius = 1 / std::max(kLeastDamping, options.least_damping);
  settings.use_nonmonotonic_steps = true;
  settings.logging_type = ceres::SILENT;
  StopWhenLinear stop(options.relative_decrease);
  if (options.reweigh) {
    options.reweigh();
  } else {
    settings.callbacks.push_back(&stop);
  }
  CeresGraph problem(graph, compound);
  const ceres::Solver::Summary solved = problem.Solve(settings);
  if (!solved.IsSolutionUsable())
    return {.stop = SolveSummary::kNoDescent, .cause = "Ceres says: " + solved.message};
  for (auto& [key, variable] : graph.values)
    variable.coordinates = problem.values()[key].coordinates;
  if (compound != nullptr) compound->Collect(problem.values());
  const bool converged = solved.termination_type != ceres::NO_CONVERGENCE;
  return {.stop = converged ? SolveSummary::kConverged : SolveSummary::kStepLimit,
          .initial_cost = solved.initial_cost,
          .final_cost = solved.final_cost,
          .steps = std::max(0, solved.num_successful_steps - 1),  // Ceres counts the start.
          .rejected_steps = solved.num_unsuccessful_steps};
}

std::optional<MatX> CovarianceWithCeres(const Graph& graph, const Keys& keys,
                                        const CompoundFactor* compound) {
  return CeresGraph(graph, compound).Covariance(keys);
}

}  // namespace haltere
