#pragma once

#include <optional>
#include <span>
#include <vector>

#include "haltere/graph/dense_kernels.h"
#include "haltere/graph/ordering.h"
#include "haltere/graph/quadratic.h"

namespace haltere {

/// A graph's Gauss-Newton system H step = -g, and its supernodal Cholesky factorization H = L L'.
///
/// It stores only the blocks that can be nonzero in L. So a chain of states factors as a chain, and
/// a band with a border as such, in time linear in their length.
class NormalEquations {
 public:
  /// Where a variable's rows begin in a small dense matrix.
  struct Slot {
    int block;
    int row;
  };

  /// H may couple two variables only if one of the `cliques` has both, or if both are kept.
  NormalEquations(Ordering ordering, const std::vector<Keys>& cliques);

  const Ordering& ordering() const { return ordering_; }

  void SetZero();
  /// Adds a quadratic in variables of one clique. Reads only the Hessian's lower triangle.
  void Add(std::span<const Slot> slots, const ConstMatrixView& hessian,
           const ConstVectorView& gradient);
  /// Cuts one component of a variable off from all others, so that its step is zero.
  void Fix(int block, int component);

  /// Scales the diagonal by 1 + damping, and eliminates all variables but the kept ones, in place.
  /// Returns the first variable at which H turns out not to be positive definite, if there is one.
  std::optional<Key> Eliminate(double damping);

  // The rest needs a successful Eliminate, and all but Remainder that no variable is kept.

  /// The quadratic in the kept variables: the Schur complement.
  Quadratic Remainder() const;
  /// Ordered as ordering() says.
  VecX Solve() const;
  /// What the linearized problem gains by that step.
  double PredictedDecrease() const;
  /// For each group of variables, which must be one of the cliques, its block of inv(H). What is
  /// fixed has zero covariance. This uses L up.
  std::vector<MatX> TakeCovariances(const Values& values, const std::vector<Keys>& groups);

 private:
  /// The columns of successive variables that have the same rows below them. The rows are their
  /// own, those of later variables, and last the gradient.
  struct Panel {
    int RowOf(int block) const;
    Eigen::Index own() const { return matrix.cols(); }

    int own_blocks = 0;
    std::vector<int> blocks;
    std::vector<int> rows;  ///< Where each block begins, and then the height.
    MatX matrix;
  };

  /// Rows that follow each other both in a panel and in a later one.
  struct Run {
    int row;
    int later_row;
    int size;
  };

  void AddPanel(int first, int last, const std::vector<int>& later_blocks);
  /// The rows below a panel's own are a clique, which later panels store. Calls `visit(run of rows,
  /// run of columns, that block in the later panel)` over its lower triangle.
  template <typename Visitor>
  void ForEachLaterBlock(const Panel& panel, Visitor visit);
  void Invert(Panel& panel);

  Ordering ordering_;
  std::vector<Panel> panels_;
  std::vector<int> panel_of_;  ///< By block.
  std::vector<Run> runs_;
};

}  // namespace haltere
