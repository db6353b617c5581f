#pragma once

#include "haltere/graph/graph.h"
#include "haltere/graph/normal_equations.h"

namespace haltere {

/// Many factors with many small unknowns of their own, such as landmarks, which it eliminates
/// itself. The graph's variables and ordering never see those, which keeps the hot path fast.
class CompoundFactor {
 public:
  CompoundFactor() = default;
  CompoundFactor(const CompoundFactor&) = delete;
  CompoundFactor& operator=(const CompoundFactor&) = delete;
  virtual ~CompoundFactor() = default;

  /// The sets of variables that eliminating its unknowns couples.
  virtual std::vector<Keys> Cliques() const = 0;

  virtual double Cost(const Values& values) = 0;
  /// Adds the Schur complement of its unknowns, whose diagonal is scaled by 1 + damping. Returns
  /// the cost.
  virtual double Linearize(const Values& values, double damping, NormalEquations& equations) = 0;
  /// What the linearized problem gains from its own unknowns, beyond what the equations predict.
  virtual double PredictedDecrease() const = 0;
  /// Moves its unknowns by their part of the solution. `values` have not taken `step` yet.
  virtual void BackSubstitute(const Values& values, const Ordering& ordering, const VecX& step) = 0;

  /// The estimates of its unknowns, to go back to after a failed step.
  virtual VecX Estimates() const = 0;
  virtual void SetEstimates(const VecX& estimates) = 0;

  /// Adds its unknowns and factors to a graph as plain ones, for a solver that takes no others.
  virtual void Expand(Graph& graph) const = 0;
  /// Takes its unknowns' estimates from such a graph.
  virtual void Collect(const Values& expanded) = 0;
};

}  // namespace haltere
