#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <vector>

namespace haltere {

/// Names one variable of a graph. Keys ascend by index, so numbering variables in time order gives
/// the solver an ordering with little fill-in.
struct Key {
  std::int64_t index = 0;
  char kind = 'x';

  auto operator<=>(const Key&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm.
  std::string Name() const { return kind + std::to_string(index); }
};

/// A key whose variable is a Pose, a Quat or an Eigen vector.
template <typename Value>
struct TypedKey : Key {};

using Keys = std::vector<Key>;

}  // namespace haltere
