#include "haltere/graph/ordering.h"

#include <algorithm>

namespace haltere {

Ordering::Ordering(const Values& values, Keys eliminated, const Keys& kept) {
  std::sort(eliminated.begin(), eliminated.end());
  for (const Stage stage : {Stage::kFirst, Stage::kInOrder, Stage::kLast}) {
    for (const Key key : eliminated) {
      const Variable& variable = values[key];
      if (variable.stage == stage && !variable.IsFixed()) keys_.push_back(key);
    }
  }
  first_kept_ = blocks();
  keys_.insert(keys_.end(), kept.begin(), kept.end());
  for (int block = 0; block < blocks(); ++block) {
    starts_.push_back(starts_.back() + values[keys_[block]].size());
    blocks_by_key_.emplace_back(keys_[block], block);
  }
  std::sort(blocks_by_key_.begin(), blocks_by_key_.end());
}

int Ordering::BlockOf(Key key) const {
  const auto found =
      std::lower_bound(blocks_by_key_.begin(), blocks_by_key_.end(), std::pair(key, kAbsent));
  return found != blocks_by_key_.end() && found->first == key ? found->second : kAbsent;
}

Keys KeysOf(const Values& values, const Keys& excepted) {
  Keys keys;
  for (const auto& [key, variable] : values) {
    if (std::ranges::count(excepted, key) == 0) keys.push_back(key);
  }
  return keys;
}

}  // namespace haltere
