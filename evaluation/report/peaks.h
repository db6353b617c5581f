#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace haltere {

/// Keeps the highest positive values of a stream in time order, no two of them close in time.
class Peaks {
 public:
  struct Peak {
    double t_s;
    double value;
  };

  explicit Peaks(std::size_t count) : count_(count) {}

  void Offer(double t_s, double value) {
    constexpr double kApartS = 2;
    if (!(value > 0)) return;
    const auto near = std::ranges::find_if(
        highest_, [&](const Peak& peak) { return std::abs(t_s - peak.t_s) < kApartS; });
    if (near != highest_.end() && near->value >= value) return;
    if (near != highest_.end()) highest_.erase(near);
    highest_.insert(std::ranges::upper_bound(highest_, value, std::greater(), &Peak::value),
                    {t_s, value});
    if (highest_.size() > count_) highest_.pop_back();
  }

  /// The highest first.
  const std::vector<Peak>& highest() const { return highest_; }

 private:
  std::size_t count_;
  std::vector<Peak> highest_;
};

}  // namespace haltere
