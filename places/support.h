#pragma once

#include <set>

namespace haltere {

/// What speaks for and against one hypothesis of where the rig is. Each place counts once, so that
/// lingering over a look-alike adds nothing.
class Support {
 public:
  void NoteSeen(std::size_t place) {
    seen_.insert(place);
    missed_.erase(place);
  }
  /// The place should have been in plain view.
  void NoteMissed(std::size_t place) {
    if (!seen_.contains(place)) missed_.insert(place);
  }

  int score() const { return static_cast<int>(seen_.size()) - static_cast<int>(missed_.size()); }

 private:
  std::set<std::size_t> seen_;
  std::set<std::size_t> missed_;
};

}  // namespace haltere
