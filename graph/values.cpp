#include "haltere/graph/values.h"

#include <stdexcept>
#include <utility>

namespace haltere {

Variable& Values::Add(Key key, Variable variable) {
  const auto [entry, is_new] = variables_.emplace(key, std::move(variable));
  if (!is_new) throw std::logic_error("the graph already has the variable " + key.Name());
  return entry->second;
}

const Variable& Values::operator[](Key key) const {
  const auto entry = variables_.find(key);
  if (entry == variables_.end()) throw std::logic_error("the graph has no variable " + key.Name());
  return entry->second;
}

Variable& Values::operator[](Key key) { return const_cast<Variable&>(std::as_const(*this)[key]); }

std::vector<const double*> Values::CoordinatesOf(const Keys& keys) const {
  std::vector<const double*> coordinates;
  coordinates.reserve(keys.size());
  for (const Key key : keys) coordinates.push_back((*this)[key].coordinates.data());
  return coordinates;
}

int Values::SizeOf(const Keys& keys) const {
  int size = 0;
  for (const Key key : keys) size += (*this)[key].size();
  return size;
}

}  // namespace haltere
