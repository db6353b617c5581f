#include "haltere/graph/linearizer.h"

namespace haltere {
namespace {

std::vector<Keys> AllCliques(std::vector<Keys> cliques, const std::vector<FactorPtr>& factors,
                             const CompoundFactor* compound) {
  for (const FactorPtr& factor : factors) cliques.push_back(factor->keys());
  if (compound == nullptr) return cliques;
  for (Keys& clique : compound->Cliques()) cliques.push_back(std::move(clique));
  return cliques;
}

}  // namespace

Linearizer::Linearizer(const Values& values, const std::vector<FactorPtr>& factors,
                       CompoundFactor* compound, const Ordering& ordering, std::vector<Keys> groups)
    : values_(values),
      compound_(compound),
      equations_(ordering, AllCliques(std::move(groups), factors, compound)) {
  for (const FactorPtr& factor : factors) Bind(factor);
  for (int block = 0; block < ordering.first_kept(); ++block) {
    const Key key = ordering.KeyOf(block);
    const Variable& variable = values[key];
    if (variable.HasPrior())
      Bind(MakePriorFactor(key, variable.space, variable.prior_mean, variable.prior_sigmas));
    for (int i = 0; i < variable.size(); ++i) {
      if (variable.prior_sigmas[i] == 0) fixed_components_.emplace_back(block, i);
    }
  }
}

void Linearizer::Bind(FactorPtr factor) {
  BoundFactor& bound = factors_.emplace_back(BoundFactor{std::move(factor)});
  for (const Key key : bound.factor->keys()) {
    const int column = bound.columns;
    bound.columns += bound.variables.emplace_back(&values_[key])->size();
    const int block = equations_.ordering().BlockOf(key);
    if (block == Ordering::kAbsent) continue;
    bound.slots.push_back({block, column});
    bound.wanted = bound.variables.size();
    bound.wanted_columns = bound.columns;
  }
}

Arguments Linearizer::ArgumentsOf(const BoundFactor& bound) {
  coordinates_.clear();
  for (const Variable* variable : bound.variables)
    coordinates_.push_back(variable->coordinates.data());
  return {coordinates_, bound.wanted};
}

double Linearizer::Linearize(double damping) {
  equations_.SetZero();
  non_finite_ = nullptr;
  double cost = compound_ != nullptr ? compound_->Linearize(values_, damping, equations_) : 0;
  for (const BoundFactor& bound : factors_) {
    model_.hessian.resize(bound.columns, bound.columns);
    model_.gradient.resize(bound.columns);
    double own_cost = bound.factor->Linearize(ArgumentsOf(bound), bound.wanted_columns, model_);
    if (!model_.gradient.head(bound.wanted_columns).allFinite()) own_cost = NAN;
    if (!std::isfinite(own_cost) && non_finite_ == nullptr) non_finite_ = bound.factor.get();
    cost += own_cost;
    equations_.Add(bound.slots, model_.hessian, model_.gradient);
  }
  for (const auto& [block, component] : fixed_components_) equations_.Fix(block, component);
  return cost;
}

double Linearizer::Cost() {
  double cost = compound_ != nullptr ? compound_->Cost(values_) : 0;
  for (const BoundFactor& bound : factors_) cost += bound.factor->Cost(ArgumentsOf(bound));
  return cost;
}

std::string Linearizer::NonFiniteCause() const {
  if (non_finite_ == nullptr) return "the landmarks' cost is not finite";
  return "the " + non_finite_->name() + " factor on " + non_finite_->keys().front().Name() +
         " is not finite";
}

std::string SingularCause(Key key) {
  return "the measurements do not determine the variable " + key.Name();
}

}  // namespace haltere
