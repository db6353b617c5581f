#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <random>
#include <vector>

#include "haltere/core/eigen_types.h"
#include "haltere/core/image.h"

namespace haltere {

struct TextureView {
  Vec2 shift = Vec2::Zero();  ///< The texture's point q appears at linear * q + shift.
  Mat2 linear = Mat2::Identity();
  double gain = 1;
  double offset = 0;
  Vec2 blur_px = Vec2::Zero();  ///< A Gaussian's sigma along x and y.
  int seed = 1;
};

/// A sum of waves from 6 to 100 pixels long, which is known exactly between the pixels too.
inline ImagePtr WaveImage(int width, int height, const TextureView& view = {}) {
  constexpr int kWaves = 24;
  std::mt19937 random(view.seed);
  const auto any_angle = [&] { return static_cast<double>(random() % 6283) / 1000; };
  Eigen::ArrayXXd sum = Eigen::ArrayXXd::Constant(width, height, 110);
  const Eigen::ArrayXd xs = Eigen::ArrayXd::LinSpaced(width, 0, width - 1) - view.shift.x();
  for (int wave = 0; wave < kWaves; ++wave) {
    const double direction = any_angle();
    const double phase = any_angle();
    const Vec2 k = view.linear.inverse().transpose() *
                   Vec2(std::cos(direction), std::sin(direction)) * std::pow(0.885, wave);
    const double amplitude = 9 * std::exp(-k.cwiseProduct(view.blur_px).squaredNorm() / 2);
    const Eigen::ArrayXd sines = amplitude * (k.x() * xs + phase).sin();
    const Eigen::ArrayXd cosines = amplitude * (k.x() * xs + phase).cos();
    for (int y = 0; y < height; ++y) {
      const double angle = k.y() * (y - view.shift.y());
      sum.col(y) += sines * std::cos(angle) + cosines * std::sin(angle);
    }
  }
  auto image = std::make_shared<Image>(Image{width, height});
  image->grey.reserve(sum.size());
  for (const double value : sum.reshaped()) {
    image->grey.push_back(static_cast<std::uint8_t>(
        std::lround(std::clamp(view.gain * value + view.offset, 0.0, 255.0))));
  }
  return image;
}

}  // namespace haltere
