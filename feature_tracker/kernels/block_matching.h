#pragma once

#include <array>

#include "haltere/feature_tracker/kernels/plane.h"

namespace haltere {

constexpr int kBlockSide = 8;
constexpr int kBlockSize = kBlockSide * kBlockSide;
using Block = std::array<float, kBlockSize>;

/// A small square of one image, ready to be found in another whatever the gain and the offset.
struct BlockTemplate {
  alignas(32) Block shape;  ///< Zero mean, unit norm.
  /// The Gauss-Newton step for a block b of unit norm is -(step_x . b, step_y . b).
  alignas(32) Block step_x;
  alignas(32) Block step_y;
};

struct BlockMatch {
  float correlation = 0;
  float step_x = 0;  ///< Towards a better match.
  float step_y = 0;
};

/// False if the block is blank. The placement must be finite.
bool MakeBlockTemplate(const Plane& plane, const PatchPlacement& placement, BlockTemplate& result);

/// Compares the template with the upright block centred on (x, y), which must be finite.
BlockMatch MatchBlock(const BlockTemplate& wanted, const Plane& plane, float x, float y);

}  // namespace haltere
