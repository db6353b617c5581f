#pragma once

#include <vector>

#include "haltere/core/eigen_types.h"

namespace haltere {

/// What a calibration leaves unexplained, over a grid on one camera's image.
struct ResidualField {
  struct Cell {
    Vec2 pixel;    ///< Its centre.
    Vec2 mean_px;  ///< Predicted minus measured.
    double rms_px = 0;
  };

  int width = 0;
  int height = 0;
  std::vector<Cell> cells;   ///< Those with enough features.
  double covered_share = 0;  ///< Of the cells.
};

}  // namespace haltere
