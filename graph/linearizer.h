#pragma once

#include <string>

#include "haltere/graph/compound_factor.h"

namespace haltere {

/// Binds factors to the normal equations of one ordering, and fills those again and again.
class Linearizer {
 public:
  /// Adds the priors of the variables that are eliminated. `values` must outlive this, and so must
  /// `compound`, which may be null. The equations can give the covariance of each of the `groups`.
  Linearizer(const Values& values, const std::vector<FactorPtr>& factors, CompoundFactor* compound,
             const Ordering& ordering, std::vector<Keys> groups = {});

  /// Returns the cost. `damping` applies to the compound factor's unknowns.
  double Linearize(double damping);
  double Cost();
  /// Names a factor whose cost was not finite at the last Linearize.
  std::string NonFiniteCause() const;

  NormalEquations& equations() { return equations_; }

 private:
  struct BoundFactor {
    FactorPtr factor;
    std::vector<const Variable*> variables;
    std::vector<NormalEquations::Slot> slots;
    int columns = 0;
    std::size_t wanted = 0;  ///< The variables from here on are not in the equations.
    int wanted_columns = 0;
  };

  void Bind(FactorPtr factor);
  Arguments ArgumentsOf(const BoundFactor& bound);

  const Values& values_;
  CompoundFactor* compound_;
  NormalEquations equations_;
  std::vector<BoundFactor> factors_;
  std::vector<std::pair<int, int>> fixed_components_;  ///< Each with its block first.
  std::vector<const double*> coordinates_;
  Quadratic model_;
  const Factor* non_finite_ = nullptr;
};

/// Says which variable Eliminate stopped at.
std::string SingularCause(Key key);

}  // namespace haltere
