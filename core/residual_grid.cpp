#include "haltere/core/residual_grid.h"

#include <algorithm>
#include <cmath>

namespace haltere {

void ResidualGrid::Add(const Vec2& pixel, const Vec2& residual_px) {
  const auto index = [](double share, int count) {
    return static_cast<int>(std::clamp(share * count, 0.0, count - 1.0));
  };
  Cell& cell = cells_[{index(pixel.x() / width_, kColumns), index(pixel.y() / height_, kRows)}];
  cell.sum += residual_px;
  cell.squares += residual_px.squaredNorm();
  ++cell.count;
}

ResidualField ResidualGrid::Field() const {
  constexpr int kFewestResiduals = 20;
  ResidualField field{width_, height_};
  for (const auto& [index, cell] : cells_) {
    if (cell.count < kFewestResiduals) continue;
    const Vec2 middle((index.first + 0.5) / kColumns, (index.second + 0.5) / kRows);
    field.cells.push_back({middle.cwiseProduct(Vec2(width_, height_)), cell.sum / cell.count,
                           std::sqrt(cell.squares / cell.count)});
  }
  field.covered_share = static_cast<double>(field.cells.size()) / (kColumns * kRows);
  return field;
}

}  // namespace haltere
