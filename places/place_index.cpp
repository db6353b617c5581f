#include "haltere/places/place_index.h"

#include <algorithm>
#include <utility>

namespace haltere {

std::size_t PlaceIndex::BucketOf(const Descriptor& descriptor, unsigned table) {
  return (table << kKeyBits) | (descriptor[table] & ((1U << kKeyBits) - 1));
}

void PlaceIndex::Add(const std::vector<Descriptor>& descriptors) {
  for (const Descriptor& descriptor : descriptors) {
    for (unsigned table = 0; table < kTables; ++table)
      buckets_[BucketOf(descriptor, table)].push_back(entries_.size());
    entries_.push_back({descriptor, places_});
  }
  ++places_;
}

// A rare key says more than a common one. So small buckets are taken whole, and crowded ones share
// the visits that are left, each sampled evenly.
void PlaceIndex::ChooseEntries(const Descriptor& descriptor,
                               std::vector<std::uint32_t>& chosen) const {
  constexpr std::size_t kMostVisits = 320;
  std::vector<const Bucket*> probed;
  probed.reserve(std::size_t{kTables} * kKeyBits);
  const auto probe = [&](std::size_t bucket) {
    if (!buckets_[bucket].empty()) probed.push_back(&buckets_[bucket]);
  };
  const auto visit_up_to = [&](std::size_t most) {
    std::ranges::sort(probed, {}, [](const Bucket* it) { return std::pair(it->size(), it); });
    for (std::size_t i = 0; i < probed.size(); ++i) {
      const Bucket& bucket = *probed[i];
      const std::size_t count =
          std::min(bucket.size(), (most - chosen.size()) / (probed.size() - i));
      // Each descriptor samples other entries.
      const std::size_t offset = (descriptor[0] >> kKeyBits) % bucket.size();
      for (std::size_t k = 0; k < count; ++k)
        chosen.push_back(bucket[(k * bucket.size() + offset) / count]);
    }
    probed.clear();
  };
  chosen.clear();
  for (unsigned table = 0; table < kTables; ++table) probe(BucketOf(descriptor, table));
  visit_up_to(kMostVisits / 2);
  for (unsigned table = 0; table < kTables; ++table) {
    for (unsigned bit = 0; bit < kKeyBits; ++bit) probe(BucketOf(descriptor, table) ^ (1U << bit));
  }
  visit_up_to(kMostVisits);
}

std::vector<std::size_t> PlaceIndex::Query(const std::vector<Descriptor>& descriptors,
                                           std::size_t count,
                                           const std::function<bool(std::size_t)>& wanted) const {
  std::vector<double> votes(places_);
  std::vector<std::pair<int, std::uint32_t>> similar;  // Differing bits, and the place.
  std::vector<std::uint32_t> chosen;
  for (const Descriptor& descriptor : descriptors) {
    ChooseEntries(descriptor, chosen);
    for (const std::uint32_t entry : chosen) __builtin_prefetch(&entries_[entry]);
    similar.clear();
    for (const std::uint32_t entry : chosen) {
      const auto& [other, place] = entries_[entry];
      const int bits = DifferingBits(descriptor, other);
      if (bits <= kMostDifferingBits && wanted(place)) similar.emplace_back(bits, place);
    }
    std::ranges::sort(similar);
    similar.erase(std::unique(similar.begin(), similar.end()), similar.end());
    // A close match counts for more, and one among many for less.
    for (const auto& [bits, place] : similar)
      votes[place] +=
          (kMostDifferingBits + 1 - bits) / std::sqrt(static_cast<double>(similar.size()));
  }
  std::vector<std::size_t> best;
  while (best.size() < std::min(count, votes.size())) {
    const auto most = std::ranges::max_element(votes);
    if (std::exchange(*most, 0) == 0) break;
    best.push_back(most - votes.begin());
  }
  return best;
}

}  // namespace haltere
