#pragma once

#include <cstddef>
#include <utility>
#include <vector>

namespace haltere {

/// Keeps evenly spaced items of a stream of unknown length: all of a short one, and otherwise
/// between half of `capacity` and `capacity`.
template <typename Item>
class Thinned {
 public:
  /// `capacity` is even.
  explicit Thinned(std::size_t capacity) : capacity_(capacity) {}

  /// Calls `make` only if the stream's next item is one to keep.
  template <typename Make>
  void Offer(const Make& make) {
    if (offered_++ % stride_ != 0) return;
    if (items_.size() == capacity_) DropEveryOther();
    items_.push_back(make());
  }

  const std::vector<Item>& items() const { return items_; }

 private:
  void DropEveryOther() {
    for (std::size_t i = 1; i < capacity_ / 2; ++i) items_[i] = std::move(items_[2 * i]);
    items_.resize(capacity_ / 2);
    stride_ *= 2;
  }

  std::size_t capacity_;
  std::size_t offered_ = 0;
  std::size_t stride_ = 1;
  std::vector<Item> items_;
};

}  // namespace haltere
