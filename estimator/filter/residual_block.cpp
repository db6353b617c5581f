#include "haltere/estimator/filter/residual_block.h"

#include <cmath>

namespace haltere {

ResidualBlock::ResidualBlock(VecX residuals, std::vector<Stretch> columns)
    : value(std::move(residuals)), stretches(std::move(columns)) {
  int width = 0;
  for (const Stretch& stretch : stretches) width += stretch.width;
  jacobian.setZero(value.size(), width);
}

VecX ResidualBlock::Change(const VecX& step) const {
  VecX change = VecX::Zero(value.size());
  ForEachStretch([&](const Stretch& stretch, const auto& d_stretch) {
    change += d_stretch.lazyProduct(step.segment(stretch.column, stretch.width));
  });
  return change;
}

void ResidualBlock::ApplyHuberWeight() {
  constexpr double kHuberSigmas = 2.5;
  const double sigmas = value.norm();
  if (sigmas <= kHuberSigmas) return;
  const double root_weight = std::sqrt(kHuberSigmas / sigmas);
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

  // H' H is singular, so its Cholesky factorization pivots, and stops at the rank.
  MatX factor(width + 1, width);
  VecX remaining = normal.diagonal().head(width);
  const double negligible = 1e-12 * remaining.maxCoeff();
  Eigen::Index rank = 0;
  for (Eigen::Index pivot = 0; rank < width && remaining.maxCoeff(&pivot) > negligible; ++rank) {
    factor.col(rank) = normal.col(pivot);
    SubtractProduct(factor.middleCols(rank, 1), factor.leftCols(rank),
                    factor.block(pivot, 0, 1, rank));
    factor.col(rank) /= std::sqrt(remaining[pivot]);
    remaining -= factor.col(rank).head(width).cwiseAbs2();
    remaining[pivot] = 0;
  }
  ResidualBlock compressed(factor.row(width).head(rank), blocks.front().stretches);
  compressed.jacobian = factor.topLeftCorner(width, rank).transpose();
  return compressed;
}

}  // namespace haltere
