#include "haltere/places/place_index.h"

#include <algorithm>
#include <utility>

namespace haltere {

std::size_t PlaceIndex::Bucket(const Descriptor& descriptor, unsigned table) {
  return (table << kKeyBits) | (descriptor[table] & ((1U << kKeyBits) - 1));
}

void PlaceIndex::Add(const std::vector<Descriptor>& descriptors) {
  for (const Descriptor& descriptor : descriptors) {
    Entry entry{descriptor, {}, places_};
    for (unsigned table = 0; table < kTables; ++table)
      entry.next[table] = std::exchange(first_[Bucket(descriptor, table)], entries_.size());
    entries_.push_back(entry);
  }
  ++places_;
}

void PlaceIndex::FindSimilar(const Descriptor& descriptor,
                             std::vector<std::pair<int, std::uint32_t>>& similar) const {
  constexpr int kMostVisits = 160;
  int visits = 0;
  // The keys themselves, and then those that differ in one bit. The tables are walked in step, so
  // that their reads from memory overlap.
  for (unsigned probe = 0; probe <= kKeyBits && visits < kMostVisits; ++probe) {
    std::array<std::uint32_t, kTables> at{};
    for (unsigned table = 0; table < kTables; ++table)
      at[table] = first_[Bucket(descriptor, table) ^ ((1U << probe) >> 1U)];
    for (int before = -1; visits > before && visits < kMostVisits;) {
      before = visits;
      for (const std::uint32_t entry : at) {
        if (entry != kNone) __builtin_prefetch(&entries_[entry]);
      }
      for (unsigned table = 0; table < kTables; ++table) {
        if (at[table] == kNone) continue;
        const Entry& entry = entries_[at[table]];
        const int bits = DifferingBits(descriptor, entry.descriptor);
        if (bits <= kMostDifferingBits) similar.emplace_back(bits, entry.place);
        at[table] = entry.next[table];
        ++visits;
      }
    }
  }
}

std::vector<std::size_t> PlaceIndex::Query(const std::vector<Descriptor>& descriptors,
                                           std::size_t count,
                                           const std::function<bool(std::size_t)>& wanted) const {
  std::vector<double> votes(places_);
  std::vector<std::pair<int, std::uint32_t>> similar;
  for (const Descriptor& descriptor : descriptors) {
    similar.clear();
    FindSimilar(descriptor, similar);
    std::erase_if(similar, [&](const auto& match) { return !wanted(match.second); });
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
