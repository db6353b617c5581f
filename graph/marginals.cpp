#include "haltere/graph/marginals.h"

#include <algorithm>
#include <set>

#include "haltere/graph/ceres_adapter.h"
#include "haltere/graph/linearizer.h"

namespace haltere {
namespace {

NormalEquations& Eliminated(Linearizer& linearizer) {
  if (!std::isfinite(linearizer.Linearize(0))) throw SolveError(linearizer.NonFiniteCause());
  if (const std::optional<Key> key = linearizer.equations().Eliminate(0))
    throw SolveError(SingularCause(*key));
  return linearizer.equations();
}

}  // namespace

Quadratic Reduce(const Values& values, const std::vector<FactorPtr>& factors,
                 CompoundFactor* compound, const Keys& eliminated, const Keys& kept) {
  Linearizer linearizer(values, factors, compound, {values, eliminated, kept});
  return Eliminated(linearizer).Remainder();
}

std::shared_ptr<const MarginalPrior> Marginalize(Graph& graph, const Keys& keys, bool invariant) {
  std::vector<FactorPtr> leaving;
  std::set<std::pair<Stage, Key>> neighbours;
  for (const FactorPtr& factor : graph.factors) {
    if (!UsesAny(*factor, keys)) continue;
    leaving.push_back(factor);
    for (const Key key : factor->keys()) {
      if (std::ranges::count(keys, key) == 0) neighbours.emplace(graph.values[key].stage, key);
    }
  }
  Keys kept;
  for (const auto& [stage, key] : neighbours) kept.push_back(key);
  auto prior = std::make_shared<const MarginalPrior>(
      graph.values, kept, Reduce(graph.values, leaving, nullptr, keys, kept), invariant);
  graph.Remove(keys);
  if (!kept.empty()) graph.factors.push_back(prior);
  return prior;
}

MatX Covariance(const Graph& graph, const Keys& keys, CompoundFactor* compound, SolverKind solver) {
  if (solver == SolverKind::kCeres) {
    if (std::optional<MatX> covariance = CovarianceWithCeres(graph, keys, compound))
      return std::move(*covariance);
    throw SolveError("Ceres finds the graph singular");
  }
  Linearizer linearizer(graph.values, graph.factors, compound,
                        {graph.values, KeysOf(graph.values), {}}, {keys});
  return Eliminated(linearizer).TakeCovariances(graph.values, {keys}).front();
}

}  // namespace haltere
