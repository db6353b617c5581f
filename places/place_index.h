#pragma once

#include <deque>
#include <functional>

#include "haltere/places/descriptor.h"

namespace haltere {

/// Finds the places that have descriptors like given ones, by multi-index hashing: two similar
/// descriptors nearly agree in one of a few short keys. It grows with the run, and needs no
/// vocabulary.
class PlaceIndex {
 public:
  /// Places are numbered in the order of these calls.
  void Add(const std::vector<Descriptor>& descriptors);

  /// At most `count` of the places that are `wanted`, the most alike first. The work is bounded,
  /// however many there are.
  std::vector<std::size_t> Query(const std::vector<Descriptor>& descriptors, std::size_t count,
                                 const std::function<bool(std::size_t)>& wanted) const;

 private:
  static constexpr unsigned kTables = 4;
  static constexpr unsigned kKeyBits = 16;

  struct Entry {
    Descriptor descriptor;
    std::uint32_t place;
  };

  using Bucket = std::vector<std::uint32_t>;  ///< The entries with one key, the oldest first.

  static std::size_t BucketOf(const Descriptor& descriptor, unsigned table);
  /// The entries that are worth comparing with a descriptor. Their age plays no part.
  void ChooseEntries(const Descriptor& descriptor, std::vector<std::uint32_t>& chosen) const;

  std::vector<Bucket> buckets_ = std::vector<Bucket>(kTables << kKeyBits);
  std::deque<Entry> entries_;
  std::uint32_t places_ = 0;
};

}  // namespace haltere
