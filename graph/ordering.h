#pragma once

#include <vector>

#include "haltere/graph/values.h"

namespace haltere {

/// The place of each variable in a linear system. A block is a variable's index in that order.
class Ordering {
 public:
  static constexpr int kAbsent = -1;

  /// The `eliminated` variables by stage and key, less those that are fixed; then all of `kept`, as
  /// they are given.
  Ordering(const Values& values, Keys eliminated, const Keys& kept);

  int blocks() const { return static_cast<int>(keys_.size()); }
  /// The first block that is kept.
  int first_kept() const { return first_kept_; }
  int BlockOf(Key key) const;
  Key KeyOf(int block) const { return keys_[block]; }
  /// For blocks(), the size of the whole system.
  int StartOf(int block) const { return starts_[block]; }
  int SizeOf(int block) const { return starts_[block + 1] - starts_[block]; }

 private:
  Keys keys_;
  int first_kept_;
  std::vector<int> starts_ = {0};
  std::vector<std::pair<Key, int>> blocks_by_key_;
};

/// The keys of all variables but `excepted`.
Keys KeysOf(const Values& values, const Keys& excepted = {});

}  // namespace haltere
