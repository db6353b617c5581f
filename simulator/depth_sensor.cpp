#include "haltere/simulator/depth_sensor.h"

#include <algorithm>
#include <cmath>

namespace haltere {
namespace {

double WithNoise(const SimulatedDepthOptions& options, double depth_m, Random& random) {
  const double noise_m = options.sigma * depth_m * depth_m * random.Normal();
  return depth_m > 0 && depth_m <= options.range_m ? std::max(0.0, depth_m + noise_m) : 0;
}

}  // namespace

double MeasureDepthM(const SimulatedDepthOptions& options, double true_m, Random& random) {
  const double too_far = random.Uniform(1.1, 2);
  const bool is_outlier = random.Uniform() < options.outlier_share;
  const double depth_m = WithNoise(options, true_m, random) * (is_outlier ? too_far : 1);
  return random.Uniform() < options.hole_share ? 0 : depth_m;
}

std::vector<std::uint16_t> MeasureDepthImage(const SimulatorOptions& options, double t_s, int width,
                                             const std::vector<float>& true_m) {
  constexpr int kHoleSidePx = 16;
  Random random(options.seed, RandomStream::kDepth, std::llround(t_s * 1e6));
  const int height = static_cast<int>(true_m.size()) / width;
  std::vector<bool> is_hole(width / kHoleSidePx + 1);
  std::vector<std::uint16_t> depths_mm(true_m.size());
  for (int y = 0; y < height; ++y) {
    for (std::size_t patch = 0; y % kHoleSidePx == 0 && patch < is_hole.size(); ++patch)
      is_hole[patch] = random.Uniform() < options.depth.hole_share;
    for (int x = 1; x + 1 < width; ++x) {
      const int i = y * width + x;
      const double mixed_m = (true_m[i - 1] + true_m[i] + true_m[i + 1]) / 3;
      const double depth_mm = std::min(65e3, 1000 * WithNoise(options.depth, mixed_m, random));
      if (!is_hole[x / kHoleSidePx])
        depths_mm[i] = static_cast<std::uint16_t>(std::lround(depth_mm));
    }
  }
  return depths_mm;
}

}  // namespace haltere
