#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "haltere/core/stored_places.h"

namespace haltere {

/// 256 comparisons of two greys of a patch.
using Descriptor = std::array<std::uint64_t, 4>;

/// Unrelated patches differ in about half of the bits, and two corners of one shape in a third.
constexpr int kMostDifferingBits = 64;

std::vector<Descriptor> Describe(const std::vector<PlacePoint>& points);

inline int DifferingBits(const Descriptor& a, const Descriptor& b) {
  // By hand, since std::popcount is a library call without the processor's own instruction.
  std::uint64_t byte_sums = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    std::uint64_t bits = a[i] ^ b[i];
    bits -= (bits >> 1U) & 0x5555555555555555U;
    bits = (bits & 0x3333333333333333U) + ((bits >> 2U) & 0x3333333333333333U);
    byte_sums += (bits + (bits >> 4U)) & 0x0f0f0f0f0f0f0f0fU;
  }
  const std::uint64_t pairs = (byte_sums + (byte_sums >> 8U)) & 0x00ff00ff00ff00ffU;
  return static_cast<int>((pairs * 0x0001000100010001U) >> 48U);
}

}  // namespace haltere
