#include "haltere/places/descriptor.h"

namespace haltere {
namespace {

constexpr int kDescriptorBits = 256;

// Pairs from a fixed generator. They are near each other, since far ones all compare a corner's
// bright side with its dark one.
constexpr auto kGreyPairs = [] {
  constexpr int kSide = PlacePoint::kSide;
  std::array<std::array<std::uint8_t, 2>, kDescriptorBits> pairs{};
  std::uint64_t state = 1;
  const auto draw = [&state] {
    state = state * 48271 % 2147483647;
    return static_cast<int>(state % PlacePoint::kGreys);
  };
  for (std::size_t count = 0; count < pairs.size();) {
    const int first = draw();
    const int second = draw();
    const int dx = first % kSide - second % kSide;
    const int dy = first / kSide - second / kSide;
    if (dx * dx + dy * dy >= 4 && dx * dx + dy * dy <= 30)
      pairs[count++] = {static_cast<std::uint8_t>(first), static_cast<std::uint8_t>(second)};
  }
  return pairs;
}();

}  // namespace

std::vector<Descriptor> Describe(const std::vector<PlacePoint>& points) {
  std::vector<Descriptor> descriptors(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (unsigned bit = 0; bit < kDescriptorBits; ++bit) {
      const auto [first, second] = kGreyPairs[bit];
      descriptors[i][bit / 64] |=
          static_cast<std::uint64_t>(points[i].greys[first] < points[i].greys[second])
          << (bit % 64);
    }
  }
  return descriptors;
}

}  // namespace haltere
