#pragma once

#include <stdexcept>

#include "haltere/graph/compound_factor.h"
#include "haltere/graph/marginal_prior.h"
#include "haltere/graph/solver_kind.h"

// What a graph, linearized at its estimates, says of some of its variables.
namespace haltere {

/// The graph is singular or not finite. what() says where.
class SolveError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The quadratic in `kept` that is left of the factors when they are minimized over `eliminated`.
/// It covers the fixed components of `kept` too, and leaves their own priors out. Throws
/// SolveError.
Quadratic Reduce(const Values& values, const std::vector<FactorPtr>& factors,
                 CompoundFactor* compound, const Keys& eliminated, const Keys& kept);

/// Removes the variables, and replaces their factors by one prior on the variables that those tied
/// them to, which it returns. Throws SolveError, and then changes nothing.
std::shared_ptr<const MarginalPrior> Marginalize(Graph& graph, const Keys& keys,
                                                 bool invariant = true);

/// The joint covariance of the variables' steps; zero for what is fixed. Throws SolveError.
MatX Covariance(const Graph& graph, const Keys& keys, CompoundFactor* compound = nullptr,
                SolverKind solver = SolverKind::kSchur);

}  // namespace haltere
