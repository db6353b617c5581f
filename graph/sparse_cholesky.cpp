// The numerical half of NormalEquations: the factorization, and what is read from it.
#include <algorithm>

#include "haltere/graph/normal_equations.h"

namespace haltere {

template <typename Visitor>
void NormalEquations::ForEachLaterBlock(const Panel& panel, Visitor visit) {
  const int count = static_cast<int>(panel.blocks.size());
  for (int first = panel.own_blocks; first + 1 < count;) {
    Panel& later = panels_[panel_of_[panel.blocks[first]]];
    runs_.clear();
    for (int i = first, j = 0; i < count; ++i) {
      while (later.blocks[j] != panel.blocks[i]) ++j;
      if (j < later.own_blocks) first = i + 1;
      const int size = panel.rows[i + 1] - panel.rows[i];
      if (!runs_.empty() && runs_.back().later_row + runs_.back().size == later.rows[j]) {
        runs_.back().size += size;
      } else {
        runs_.push_back({panel.rows[i], later.rows[j], size});
      }
    }
    for (auto run = runs_.begin(); run != runs_.end() && run->later_row < later.own(); ++run) {
      Run columns = *run;
      columns.size = std::min(columns.size, static_cast<int>(later.own()) - columns.later_row);
      for (const Run& rows : std::span(run, runs_.end())) {
        visit(rows, columns,
              later.matrix.block(rows.later_row, columns.later_row, rows.size, columns.size));
      }
    }
  }
}

std::optional<Key> NormalEquations::Eliminate(double damping) {
  for (Panel& panel : panels_) panel.matrix.diagonal() *= 1 + damping;
  for (Panel& panel : panels_) {
    if (panel.blocks.front() == ordering_.first_kept()) break;
    if (!FactorInPlace(panel.matrix)) {
      int block = 0;
      while (block + 1 < panel.own_blocks &&
             (panel.matrix.diagonal().head(panel.rows[block + 1]).array() > 0).all())
        ++block;
      return ordering_.KeyOf(panel.blocks[block]);
    }
    ForEachLaterBlock(panel, [&](const Run& rows, const Run& columns, auto block) {
      const auto left = panel.matrix.middleRows(rows.row, rows.size);
      if (rows.row == columns.row) {
        SubtractGramian(block, left);
      } else {
        SubtractProduct(block, left, panel.matrix.middleRows(columns.row, columns.size));
      }
    });
  }
  return std::nullopt;
}

// The gradient's row now holds inv(L) g. With 1 for its step, each column times the step is zero.
VecX NormalEquations::Solve() const {
  VecX step(ordering_.StartOf(ordering_.blocks()));
  VecX local;
  for (std::size_t left = panels_.size(); left-- > 0;) {
    const Panel& panel = panels_[left];
    local.setOnes(panel.matrix.rows());
    for (std::size_t i = panel.own_blocks; i + 1 < panel.blocks.size(); ++i) {
      const int size = ordering_.SizeOf(panel.blocks[i]);
      local.segment(panel.rows[i], size) = step.segment(ordering_.StartOf(panel.blocks[i]), size);
    }
    for (Eigen::Index i = panel.own() - 1; i >= 0; --i) {
      const Eigen::Index below = local.size() - 1 - i;
      local[i] = -panel.matrix.col(i).tail(below).dot(local.tail(below)) / panel.matrix(i, i);
    }
    step.segment(ordering_.StartOf(panel.blocks.front()), panel.own()) = local.head(panel.own());
  }
  return step;
}

double NormalEquations::PredictedDecrease() const {
  double squared = 0;
  for (const Panel& panel : panels_) squared += panel.matrix.bottomRows<1>().squaredNorm();
  return squared / 2;
}

// With the panel [A; B] of L, and S the covariance of B's rows, which the later panels hold by now:
// the covariance of B's rows with the own ones is -S B inv(A), and that of the own ones is
// inv(A)' (I + B' S B) inv(A).
void NormalEquations::Invert(Panel& panel) {
  const Eigen::Index own = panel.own();
  const Eigen::Index below = panel.matrix.rows() - own - 1;
  MatX later(below + 1, below);
  ForEachLaterBlock(panel, [&](const Run& rows, const Run& columns, auto block) {
    later.block(rows.row - own, columns.row - own, rows.size, columns.size) = block;
  });
  auto covariance = later.topRows(below);
  covariance.triangularView<Eigen::StrictlyUpper>() = covariance.transpose();
  MatX inverse = MatX::Identity(own, own);  // inv(A)'
  DivideByFactor(inverse, panel.matrix.topRows(own));
  auto cross = panel.matrix.middleRows(own, below);
  MatX gain = MatX::Zero(own, below);  // (B inv(A))'
  SubtractProduct(gain, -inverse, cross);
  cross.setZero();
  SubtractProduct(cross, covariance, gain);
  auto of_own = panel.matrix.topRows(own);
  of_own.setZero();
  SubtractProduct(of_own, -inverse, inverse);
  SubtractProduct(of_own, gain, cross.transpose());
}

std::vector<MatX> NormalEquations::TakeCovariances(const Values& values,
                                                   const std::vector<Keys>& groups) {
  std::vector<MatX> covariances;
  int first_inverted = static_cast<int>(panels_.size());
  for (const Keys& group : groups) {
    std::vector<Slot> slots;
    VecX is_estimated(values.SizeOf(group));
    for (int row = 0; const Key key : group) {
      const Variable& variable = values[key];
      if (!variable.IsFixed()) slots.push_back({ordering_.BlockOf(key), row});
      is_estimated.segment(row, variable.size()) = variable.prior_sigmas.cwiseSign();
      row += variable.size();
    }
    MatX covariance = MatX::Zero(is_estimated.size(), is_estimated.size());
    for (const Slot& column : slots) {
      while (first_inverted > panel_of_[column.block]) Invert(panels_[--first_inverted]);
      const Panel& panel = panels_[panel_of_[column.block]];
      for (const Slot& row : slots) {
        if (row.block < column.block) continue;
        const auto block =
            panel.matrix.block(panel.RowOf(row.block), panel.RowOf(column.block),
                               ordering_.SizeOf(row.block), ordering_.SizeOf(column.block));
        covariance.block(row.row, column.row, block.rows(), block.cols()) = block;
        covariance.block(column.row, row.row, block.cols(), block.rows()) = block.transpose();
      }
    }
    covariances.emplace_back(is_estimated.asDiagonal() * (covariance + covariance.transpose()) *
                             (is_estimated / 2).asDiagonal());
  }
  return covariances;
}

}  // namespace haltere
