#pragma once

#include <functional>

#include "haltere/core/eigen_types.h"

namespace haltere {

/// Gives the residuals at these parameters, always as many, in units of their noise.
using ResidualFunction = std::function<VecX(const VecX& parameters)>;

/// Least squares with a Jacobian by differences, for small problems that are solved once. A change
/// of 1e-6 in each parameter must be small, and yet above rounding.
VecX FitNumerically(const ResidualFunction& residuals, const VecX& start, int iterations);

}  // namespace haltere
