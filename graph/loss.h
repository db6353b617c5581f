#pragma once

#include <cmath>

namespace haltere {

/// What a whitened residual costs. Both functions take its squared length.
struct Loss {
  enum Kind { kSquare, kHuber, kCauchy };

  double Cost(double squared) const {
    const double knee = sigmas * sigmas;
    if (kind == kCauchy) return knee * std::log(1 + squared / knee) / 2;
    return kind == kSquare || squared <= knee ? squared / 2
                                              : sigmas * std::sqrt(squared) - knee / 2;
  }

  /// The weight with which least squares has the same gradient.
  double Weight(double squared) const {
    const double knee = sigmas * sigmas;
    if (kind == kCauchy) return 1 / (1 + squared / knee);
    return kind == kSquare || squared <= knee ? 1 : sigmas / std::sqrt(squared);
  }

  Kind kind = kSquare;
  double sigmas = 1;  ///< Where a robust loss sets in.
};

}  // namespace haltere
