#pragma once

#include <algorithm>

#include "haltere/graph/factor.h"
#include "haltere/graph/values.h"

namespace haltere {

/// A least-squares problem: variables, and the factors between them. See docs/graph.md.
struct Graph {
  /// Adds `next` as the value that the wandering variable `last` has `elapsed_s` later, and the
  /// factor of its random walk between the two.
  void AddSuccessor(Key last, Key next, double elapsed_s);

  /// Puts `next` in the place of a factor.
  void Replace(const FactorPtr& factor, FactorPtr next) {
    *std::ranges::find(factors, factor) = std::move(next);
  }
  /// Removes the variables and their factors. Marginalize keeps what those knew.
  void Remove(const Keys& keys);

  Values values;
  std::vector<FactorPtr> factors;
};

bool UsesAny(const Factor& factor, const Keys& keys);

}  // namespace haltere
