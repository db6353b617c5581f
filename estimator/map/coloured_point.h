#pragma once

#include <algorithm>
#include <cmath>

#include "haltere/core/eigen_types.h"

namespace haltere {

/// The grey that a camera without colour sees.
inline float Luma(const Eigen::Vector3f& rgb) {
  return rgb.dot(Eigen::Vector3f(0.299F, 0.587F, 0.114F));
}

/// A map point. Colours are in grey levels, and times in seconds since the map was made.
struct ColouredPoint {
  Eigen::Vector3f p_world = Eigen::Vector3f::Zero();
  float given_grey = NAN;  ///< As in the cloud. Colouring leaves it alone.
  Eigen::Vector3f rgb = Eigen::Vector3f::Constant(128);
  float colour_variance = INFINITY;  ///< Of each channel.
  float coloured_at_s = INFINITY;    ///< A given colour starts to age when it is first seen.

  bool HasColour() const { return std::isfinite(colour_variance); }

  /// With the random walk since the last update; `walk` is in grey levels per sqrt(s).
  float ColourVarianceAt(float t_s, float walk) const {
    return colour_variance + walk * walk * std::max(0.0F, t_s - coloured_at_s);
  }

  /// Inverse-variance weighting, after the random walk.
  void FuseColour(const Eigen::Vector3f& observed, float variance, float t_s, float walk) {
    const float gain = 1 / (1 + variance / ColourVarianceAt(t_s, walk));
    rgb += gain * (observed - rgb);
    colour_variance = gain * variance;
    coloured_at_s = t_s;
  }

  /// The same for the brightness alone, which keeps the hue.
  void FuseGrey(float observed, float variance, float t_s, float walk) {
    FuseColour(rgb.array() + (observed - Luma(rgb)), variance, t_s, walk);
  }
};

}  // namespace haltere
