#pragma once

#include <cstddef>
#include <random>
#include <span>
#include <utility>
#include <vector>

namespace haltere {

/// Moves `count` of the items, drawn at random, to the front and returns them. Unlike std::sample,
/// it draws the same with every standard library. There must be that many items.
template <typename Item>
std::span<const Item> DrawSample(std::vector<Item>& items, std::size_t count,
                                 std::minstd_rand& random) {
  for (std::size_t i = 0; i < count; ++i) {
    std::swap(items[i], items[i + random() % (items.size() - i)]);
  }
  return {items.data(), count};
}

}  // namespace haltere
