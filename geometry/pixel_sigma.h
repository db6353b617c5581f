#pragma once

#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include "haltere/core/quantile.h"

namespace haltere {

/// With two degrees of freedom.
constexpr double kMedianOfChiSquare2 = 2 * std::numbers::ln2;

/// The noise per axis, from the squared lengths of pixel errors. It goes by their median, so
/// outliers count for little. Zero if there are none.
inline double PixelSigmaFromSquares(std::vector<double> squared_errors_px) {
  return std::sqrt(Median(std::move(squared_errors_px)) / kMedianOfChiSquare2);
}

}  // namespace haltere
