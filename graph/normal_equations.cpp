#include "haltere/graph/normal_equations.h"

#include <algorithm>
#include <stdexcept>

namespace haltere {
namespace {

// For each block, the later ones that L couples it to. Eliminating a block makes a clique of those,
// which the first of them inherits.
std::vector<std::vector<int>> FillIn(const Ordering& ordering, const std::vector<Keys>& cliques) {
  std::vector<std::vector<int>> later(ordering.blocks());
  std::vector<int> blocks;
  for (const Keys& clique : cliques) {
    blocks.clear();
    for (const Key key : clique) {
      if (const int block = ordering.BlockOf(key); block != Ordering::kAbsent)
        blocks.push_back(block);
    }
    if (blocks.empty()) continue;
    std::vector<int>& of_first = later[*std::ranges::min_element(blocks)];
    of_first.insert(of_first.end(), blocks.begin(), blocks.end());
  }
  for (int block = 0; block < ordering.first_kept(); ++block) {
    std::vector<int>& own = later[block];
    std::erase(own, block);
    std::ranges::sort(own);
    own.erase(std::unique(own.begin(), own.end()), own.end());
    if (!own.empty()) later[own[0]].insert(later[own[0]].end(), own.begin() + 1, own.end());
  }
  return later;
}

}  // namespace

NormalEquations::NormalEquations(Ordering ordering, const std::vector<Keys>& cliques)
    : ordering_(std::move(ordering)) {
  const std::vector<std::vector<int>> later = FillIn(ordering_, cliques);
  const int kept = ordering_.first_kept();
  for (int first = 0, block = 0; block < kept; ++block) {
    const bool shares_rows_with_next = block + 1 < kept &&
                                       later[block].size() == later[block + 1].size() + 1 &&
                                       later[block].front() == block + 1;
    if (shares_rows_with_next) continue;
    AddPanel(first, block, later[block]);
    first = block + 1;
  }
  if (kept < ordering_.blocks()) AddPanel(kept, ordering_.blocks() - 1, {});
}

void NormalEquations::AddPanel(int first, int last, const std::vector<int>& later_blocks) {
  panel_of_.resize(last + 1, static_cast<int>(panels_.size()));
  Panel& panel = panels_.emplace_back();
  panel.own_blocks = last + 1 - first;
  for (int block = first; block <= last; ++block) panel.blocks.push_back(block);
  panel.blocks.insert(panel.blocks.end(), later_blocks.begin(), later_blocks.end());
  panel.rows = {0};
  for (const int block : panel.blocks)
    panel.rows.push_back(panel.rows.back() + ordering_.SizeOf(block));
  panel.blocks.push_back(ordering_.blocks());  // The gradient.
  panel.rows.push_back(panel.rows.back() + 1);
  panel.matrix.resize(panel.rows.back(), panel.rows[panel.own_blocks]);
}

int NormalEquations::Panel::RowOf(int block) const {
  const auto found = std::lower_bound(blocks.begin(), blocks.end(), block);
  if (*found != block) throw std::logic_error("a factor couples variables outside its cliques");
  return rows[found - blocks.begin()];
}

void NormalEquations::SetZero() {
  for (Panel& panel : panels_) panel.matrix.setZero();
}

void NormalEquations::Add(std::span<const Slot> slots, const ConstMatrixView& hessian,
                          const ConstVectorView& gradient) {
  for (const Slot& column : slots) {
    Panel& panel = panels_[panel_of_[column.block]];
    const int width = ordering_.SizeOf(column.block);
    auto columns = panel.matrix.middleCols(panel.RowOf(column.block), width);
    columns.bottomRows<1>() += gradient.segment(column.row, width).transpose();
    for (const Slot& row : slots) {
      if (row.block < column.block) continue;
      const int height = ordering_.SizeOf(row.block);
      const int at = panel.RowOf(row.block);
      if (row.row < column.row) {
        columns.middleRows(at, height) +=
            hessian.block(column.row, row.row, width, height).transpose();
      } else if (height == 6 && width == 6) {  // Most blocks are those of two poses.
        columns.block<6, 6>(at, 0) += hessian.block<6, 6>(row.row, column.row);
      } else {
        columns.middleRows(at, height) += hessian.block(row.row, column.row, height, width);
      }
    }
  }
}

void NormalEquations::Fix(int block, int component) {
  for (Panel& panel : std::span(panels_).first(panel_of_[block] + 1)) {
    if (std::binary_search(panel.blocks.begin(), panel.blocks.end(), block))
      panel.matrix.row(panel.RowOf(block) + component).setZero();
  }
  Panel& own = panels_[panel_of_[block]];
  const int index = own.RowOf(block) + component;
  own.matrix.col(index).setZero();
  own.matrix(index, index) = 1;
}

Quadratic NormalEquations::Remainder() const {
  if (ordering_.first_kept() == ordering_.blocks()) return {};
  const Panel& kept = panels_.back();
  return {kept.matrix.topRows(kept.own()).selfadjointView<Eigen::Lower>(),
          kept.matrix.bottomRows<1>().transpose()};
}

}  // namespace haltere
