#pragma once

#include <cstdint>
#include <vector>

#include "haltere/simulator/scene.h"

namespace haltere {

/// The paint on every face: overlapping discs and rectangles of all sizes, which gives corners at
/// every distance. It repeats every 8 m. A plain box gets soft shading instead.
class SceneTexture {
 public:
  /// Red, green, blue and grey, from 0 to 255.
  using Colour = Eigen::Array4f;

  explicit SceneTexture(int seed);

  /// The mean over a square of side `footprint_m` on the box's face that is normal to `axis`.
  Colour At(const SceneBox& box, int axis, const Vec3& p_world, double footprint_m) const;

 private:
  using Texel = Eigen::Array<std::uint8_t, 4, 1>;

  void Paint(int seed);
  void AddCoarserLevel();
  Colour Bilinear(int level, float u, float v) const;

  std::vector<std::vector<Texel>> levels_;  ///< Each half as wide as the one before.
};

}  // namespace haltere
