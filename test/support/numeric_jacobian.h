#pragma once

#include <functional>

#include <gtest/gtest.h>

#include "haltere/core/eigen_types.h"

namespace haltere {

/// Compares `analytic` with central differences of `value_at(step)` around a zero step. The
/// tolerance is relative to the Jacobian's largest entry, or to 1 if that is larger.
inline testing::AssertionResult MatchesCentralDifferences(
    const MatX& analytic, const std::function<VecX(const VecX&)>& value_at, double tolerance = 1e-6,
    double step_size = 1e-6) {
  MatX numeric(analytic.rows(), analytic.cols());
  for (Eigen::Index column = 0; column < analytic.cols(); ++column) {
    const VecX step = step_size * VecX::Unit(analytic.cols(), column);
    numeric.col(column) = (value_at(step) - value_at(-step)) / (2 * step_size);
  }
  const double error = (analytic - numeric).cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
  if (error <= tolerance * std::max(1.0, numeric.cwiseAbs().maxCoeff())) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "largest error " << error << "\nanalytic:\n"
                                     << analytic << "\nnumeric:\n"
                                     << numeric;
}

}  // namespace haltere
