#pragma once

#include <map>
#include <utility>

#include "haltere/core/residual_field.h"

namespace haltere {

/// Sums residuals by where in the image they were seen.
class ResidualGrid {
 public:
  static constexpr int kColumns = 12;
  static constexpr int kRows = 8;

  ResidualGrid(int width, int height) : width_(width), height_(height) {}

  void Add(const Vec2& pixel, const Vec2& residual_px);
  ResidualField Field() const;

 private:
  struct Cell {
    Vec2 sum = Vec2::Zero();
    double squares = 0;
    int count = 0;
  };

  int width_;
  int height_;
  std::map<std::pair<int, int>, Cell> cells_;
};

}  // namespace haltere
