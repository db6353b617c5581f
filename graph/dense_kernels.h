#pragma once

#include "haltere/core/eigen_types.h"

namespace haltere {

// The dense work of the solver and the filter, on vector instructions chosen at run time.
// Eigen is bound to those that the program was compiled for.

using MatrixView = Eigen::Ref<MatX, 0, Eigen::OuterStride<>>;
using ConstMatrixView = Eigen::Ref<const MatX, 0, Eigen::OuterStride<>>;

/// c <- c - a b'
void SubtractProduct(MatrixView c, const ConstMatrixView& a, const ConstMatrixView& b);

/// c <- c - a a' in the lower triangle, for as many columns as c has. Leaves anything above it.
void SubtractGramian(MatrixView c, const ConstMatrixView& a);

/// Replaces the lower triangle of a symmetric matrix by its Cholesky factor L, and any further rows
/// B below it by B inv(L)'. Returns false unless the matrix is positive definite.
bool FactorInPlace(MatrixView matrix);

/// b <- b inv(L)', for the lower triangle L of `factor`.
void DivideByFactor(MatrixView b, const ConstMatrixView& factor);

}  // namespace haltere
