#include "haltere/feature_tracker/depth_sampling.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include <Eigen/LU>

namespace haltere {

// On a plane, the inverse depth is linear in the pixel.
double SampleDepthM(const Image& image, const Vec2& pixel, double depth_sigma) {
  constexpr int kSpacingPx = 2;
  // Six of a grid of nine never lie on one line, and leave three to test the plane with.
  constexpr std::size_t kFewestSamples = 6;
  constexpr double kMostSigmas = 3;
  constexpr double kMostRelief = 0.01;  // Of the depth; a corner of a box is no edge.
  struct Sample {
    Vec3 terms;
    double inverse_z;
  };
  std::array<Sample, 9> storage;
  std::size_t count = 0;
  const Eigen::Vector2i centre = pixel.array().round().cast<int>();
  for (const int y : {centre.y() - kSpacingPx, centre.y(), centre.y() + kSpacingPx}) {
    for (const int x : {centre.x() - kSpacingPx, centre.x(), centre.x() + kSpacingPx}) {
      if (x < 0 || y < 0 || x >= image.width || y >= image.height) continue;
      const std::uint16_t depth_mm = image.depth_mm[static_cast<std::size_t>(y) * image.width + x];
      // Some sensors mark a hole with the largest value.
      if (depth_mm == 0 || depth_mm == UINT16_MAX) continue;
      storage[count++] = {{1, x - pixel.x(), y - pixel.y()}, 1000.0 / depth_mm};
    }
  }
  if (count < kFewestSamples) return 0;
  const std::span samples(storage.data(), count);
  Mat3 normal = Mat3::Zero();
  Vec3 sums = Vec3::Zero();
  for (const auto& [terms, inverse_z] : samples) {
    normal += terms * terms.transpose();
    sums += terms * inverse_z;
  }
  const Vec3 plane = normal.inverse() * sums;
  const double tolerance = kMostSigmas * depth_sigma + kMostRelief * plane[0];
  const bool is_flat = std::ranges::all_of(samples, [&](const Sample& sample) {
    return std::abs(sample.terms.dot(plane) - sample.inverse_z) < tolerance;
  });
  return is_flat && plane[0] > 0 ? 1 / plane[0] : 0;
}

}  // namespace haltere
