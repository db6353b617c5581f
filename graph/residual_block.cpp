#include "haltere/graph/residual_block.h"

#include <cmath>

namespace haltere {

ResidualBlock::ResidualBlock(VecX residuals, std::vector<Stretch> columns)
    : value(std::move(residuals)), stretches(std::move(columns)) {
  int width = 0;
  for (const Stretch& stretch : stretches) width += stretch.width;
  jacobian.setZero(value.size(), width);
}

ResidualBlock::ResidualBlock(const Factor& factor, const Values& values,
                             const std::function<int(Key)>& column_of)
    : value(factor.rows()), jacobian(MatX::Zero(factor.rows(), values.SizeOf(factor.keys()))) {
  for (const Key key : factor.keys()) stretches.push_back({column_of(key), values[key].size()});
  factor.Evaluate(Arguments(values.CoordinatesOf(factor.keys())), value, &jacobian);
  ApplyLoss(factor.loss());
}

VecX ResidualBlock::Change(const VecX& step) const {
  VecX change = VecX::Zero(value.size());
  ForEachStretch([&](const Stretch& stretch, const auto& d_stretch) {
    change += d_stretch.lazyProduct(step.segment(stretch.column, stretch.width));
  });
  return change;
}

void ResidualBlock::ApplyLoss(const Loss& loss) {
  const double root_weight = std::sqrt(loss.Weight(value.squaredNorm()));
  if (root_weight == 1) return;
  value *= root_weight;
  jacobian *= root_weight;
}

MatX ResidualBlock::Spread(const ConstMatrixView& covariance) const {
  MatX spread = MatX::Zero(value.size(), value.size());
  ForEachStretch([&](const Stretch& outer, const auto& d_outer) {
    MatX minus_HP = MatX::Zero(value.size(), outer.width);
    ForEachStretch([&](const Stretch& inner, const auto& d_inner) {
      SubtractProduct(minus_HP, d_inner,
                      covariance.block(outer.column, inner.column, outer.width, inner.width));
    });
    SubtractProduct(spread, minus_HP, d_outer);
  });
  return spread;
}

bool ResidualBlock::PassesGate(const ConstMatrixView& covariance, int freedom) const {
  const double limit = ChiSquareLimit(freedom);
  if (value.squaredNorm() <= limit) return true;  // The state's uncertainty can only lower it.
  const Eigen::Index rows = value.size();
  MatX system = MatX::Identity(rows + 1, rows);
  system.topRows(rows) += Spread(covariance);
  system.row(rows) = value;
  return FactorInPlace(system) && system.row(rows).squaredNorm() <= limit;
}

double ChiSquareLimit(int freedom) {
  // Wilson and Hilferty: the cube root of chi-square over its freedom is close to normal.
  constexpr double kNormalPercentile = 2.3263;
  const double variance = 2.0 / (9 * freedom);
  const double root = 1 - variance + kNormalPercentile * std::sqrt(variance);
  return freedom * root * root * root;
}

ResidualBlock Stack(const Linearization& blocks) {
  ResidualBlock stack;
  for (const ResidualBlock& block : blocks) {
    const auto [rows, columns] = std::pair(block.jacobian.rows(), block.jacobian.cols());
    stack.value.conservativeResize(stack.value.size() + rows);
    stack.value.tail(rows) = block.value;
    stack.jacobian.conservativeResizeLike(
        MatX::Zero(stack.value.size(), stack.jacobian.cols() + columns));
    stack.jacobian.bottomRightCorner(rows, columns) = block.jacobian;
    stack.stretches.insert(stack.stretches.end(), block.stretches.begin(), block.stretches.end());
  }
  return stack;
}

ResidualBlock Compress(const Linearization& blocks) {
  const Eigen::Index width = blocks.front().jacobian.cols();
  MatX normal = MatX::Zero(width + 1, width + 1);  // [H r]' [H r]
  MatX transposed;
  for (const ResidualBlock& block : blocks) {
    transposed.resize(width + 1, block.value.size());
    transposed << block.jacobian.transpose(), block.value.transpose();
    SubtractGramian(normal, transposed);
  }
  normal = -MatX(normal.selfadjointView<Eigen::Lower>());

  const Quadratic sum{normal.topLeftCorner(width, width), normal.col(width).head(width)};
  const MatX root = SquareRootOf(sum, VecX::Constant(width, sum.hessian.diagonal().maxCoeff()));
  ResidualBlock compressed(root.col(width), blocks.front().stretches);
  compressed.jacobian = root.leftCols(width);
  return compressed;
}

}  // namespace haltere
