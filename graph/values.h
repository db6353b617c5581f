#pragma once

#include <map>
#include <type_traits>

#include "haltere/graph/key.h"
#include "haltere/graph/variable.h"

namespace haltere {

/// Variables by key, in ascending order. An unknown key, or adding one twice, throws
/// std::logic_error.
class Values {
 public:
  Variable& Add(Key key, Variable variable);
  void Remove(Key key) { variables_.erase(key); }
  bool Contains(Key key) const { return variables_.contains(key); }

  const Variable& operator[](Key key) const;
  Variable& operator[](Key key);

  template <typename Value>
  Value Get(TypedKey<Value> key) const {
    const VecX& coordinates = (*this)[key].coordinates;
    if constexpr (std::is_same_v<Value, Pose>) {
      return PoseAt(coordinates.data());
    } else if constexpr (std::is_same_v<Value, Quat>) {
      return Quat(coordinates.data());
    } else {
      return coordinates;
    }
  }

  /// As Arguments takes them. They hold until one of the variables changes.
  std::vector<const double*> CoordinatesOf(const Keys& keys) const;
  /// Of a step of all of them.
  int SizeOf(const Keys& keys) const;

  auto begin() const { return variables_.begin(); }
  auto end() const { return variables_.end(); }
  auto begin() { return variables_.begin(); }
  auto end() { return variables_.end(); }

 private:
  std::map<Key, Variable> variables_;
};

}  // namespace haltere
