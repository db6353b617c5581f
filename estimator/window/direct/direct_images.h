#pragma once

#include <array>

#include "haltere/core/eigen_types.h"
#include "haltere/core/image.h"

namespace haltere {

/// A keyframe's image as direct points read it: smoothed for edges, and a quarter as wide for soft
/// gradients.
class DirectImages {
 public:
  enum Level { kFine, kCoarse };

  explicit DirectImages(const Image& image);

  const Image& At(Level level) const { return levels_[level]; }

  /// The camera's pixels in one of the level's.
  static double Scale(Level level) { return level == kFine ? 1 : 4; }
  /// By how much the level has less noise than the image.
  static double Smoothing(Level level) { return level == kFine ? 3.7 : 5.5; }
  static Vec2 ToLevel(Level level, const Vec2& pixel) {
    return (pixel.array() + 0.5) / Scale(level) - 0.5;
  }
  static Vec2 ToCamera(Level level, const Vec2& pixel) {
    return (pixel.array() + 0.5) * Scale(level) - 0.5;
  }

 private:
  std::array<Image, 2> levels_;
};

}  // namespace haltere
