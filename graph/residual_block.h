#pragma once

#include <vector>

#include "haltere/graph/dense_kernels.h"
#include "haltere/graph/graph.h"

namespace haltere {

/// Whitened residuals, predicted minus measured, that depend on a few stretches of the error
/// vector. Stretches may overlap; their Jacobians then add.
struct ResidualBlock {
  struct Stretch {
    int column;
    int width;
  };

  ResidualBlock() = default;
  ResidualBlock(VecX residuals, std::vector<Stretch> columns);
  /// A factor at `values`, with its loss applied. `column_of` places its variables.
  ResidualBlock(const Factor& factor, const Values& values,
                const std::function<int(Key)>& column_of);

  /// Calls `visit(stretch, its Jacobian)` for each stretch.
  template <typename Visitor>
  void ForEachStretch(Visitor visit) const {
    int offset = 0;
    for (const Stretch& stretch : stretches) {
      visit(stretch, jacobian.middleCols(offset, stretch.width));
      offset += stretch.width;
    }
  }

  /// H step
  VecX Change(const VecX& step) const;

  /// Scales the rows so that least squares minimizes the loss of the block's norm.
  void ApplyLoss(const Loss& loss);

  /// H P H'
  MatX Spread(const ConstMatrixView& covariance) const;

  /// The chi-square test of r' inv(H P H' + I) r. `freedom` is the rank of the residuals.
  bool PassesGate(const ConstMatrixView& covariance, int freedom) const;

  VecX value;
  std::vector<Stretch> stretches;
  MatX jacobian;  ///< The stretches' columns, side by side.
};

using Linearization = std::vector<ResidualBlock>;

/// The chi-square distribution's 99th percentile.
double ChiSquareLimit(int freedom);

/// One block with the rows of all.
ResidualBlock Stack(const Linearization& blocks);

/// At most one row per column, with the same least-squares problem. All of the blocks, of which
/// there is at least one, have the same stretches.
ResidualBlock Compress(const Linearization& blocks);

}  // namespace haltere
