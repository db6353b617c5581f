#include "haltere/graph/graph.h"

#include <algorithm>

namespace haltere {

void Graph::AddSuccessor(Key last, Key next, double elapsed_s) {
  Variable& successor = values.Add(next, values[last]);
  successor.prior_sigmas.setConstant(HUGE_VAL);
  factors.push_back(MakeRandomWalkFactor(last, next, successor.space,
                                         std::sqrt(elapsed_s) * successor.random_walk));
}

void Graph::Remove(const Keys& keys) {
  std::erase_if(factors, [&](const FactorPtr& factor) { return UsesAny(*factor, keys); });
  for (const Key key : keys) values.Remove(key);
}

bool UsesAny(const Factor& factor, const Keys& keys) {
  return std::ranges::find_first_of(factor.keys(), keys) != factor.keys().end();
}

}  // namespace haltere
