#pragma once

#include <cstddef>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

namespace haltere {

/// Lends objects and takes them back with their memory, since the page faults of a fresh large
/// buffer cost about as much as filling it. Thread-safe; a loan may outlive the pool.
template <typename T>
class RecyclingPool {
 public:
  /// A new object, or one as its last borrower left it.
  std::shared_ptr<T> Borrow() const {
    std::unique_ptr<T> object = shelf_->Take();
    return {object.release(), [shelf = shelf_](T* used) { shelf->Put(std::unique_ptr<T>(used)); }};
  }

 private:
  class Shelf {
   public:
    Shelf() { idle_.reserve(kMaxIdle); }

    std::unique_ptr<T> Take() {
      const std::scoped_lock lock(mutex_);
      if (idle_.empty()) return std::make_unique<T>();
      std::unique_ptr<T> object = std::move(idle_.back());
      idle_.pop_back();
      return object;
    }

    void Put(std::unique_ptr<T> object) {
      const std::scoped_lock lock(mutex_);
      if (idle_.size() < kMaxIdle) idle_.push_back(std::move(object));
    }

   private:
    static constexpr std::size_t kMaxIdle = 16;
    std::mutex mutex_;
    std::vector<std::unique_ptr<T>> idle_;
  };

  std::shared_ptr<Shelf> shelf_ = std::make_shared<Shelf>();
};

}  // namespace haltere
