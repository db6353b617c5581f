#include "haltere/simulator/image_sensor.h"

#include <algorithm>
#include <bit>

#include "haltere/simulator/random.h"

namespace haltere {
namespace {

using Light = std::vector<SceneTexture::Colour>;

// A moving average along each row, returned transposed so that two calls blur both ways.
Light BlurRowsAndTranspose(const Light& light, int width, int height) {
  constexpr int kRadiusPx = 20;
  Light blurred(light.size());
  for (int y = 0; y < height; ++y) {
    const auto at = [&](int x) { return light[y * width + std::clamp(x, 0, width - 1)]; };
    SceneTexture::Colour sum = SceneTexture::Colour::Zero();
    for (int x = -kRadiusPx; x <= kRadiusPx; ++x) sum += at(x);
    for (int x = 0; x < width; ++x) {
      blurred[x * height + y] = sum / (2 * kRadiusPx + 1);
      sum += at(x + kRadiusPx + 1) - at(x - kRadiusPx);
    }
  }
  return blurred;
}

void DarkenCorners(double stops, int width, int height, Light& light) {
  const Vec2 centre = Vec2(width - 1, height - 1) / 2;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const double radius_squared = (Vec2(x, y) - centre).squaredNorm() / centre.squaredNorm();
      light[y * width + x] *= std::exp2(static_cast<float>(-stops * radius_squared));
    }
  }
}

// The sum of four uniform numbers: close to normal, and far cheaper.
float UnitNoise(Random& random) {
  const auto parts = std::bit_cast<std::array<std::uint16_t, 4>>(random.Bits());
  const int sum = parts[0] + parts[1] + parts[2] + parts[3];
  return static_cast<float>(sum - 2 * 65535) * (std::numbers::sqrt3_v<float> / 65536);
}

}  // namespace

Image ExposeImage(const SimulatedWorld& world, int camera, double t_s, Light light) {
  const SimulatedImageOptions& options = world.options.images;
  const CameraModel& model = world.calibration.cameras[camera].model;
  Image image{model.width(), model.height()};
  if (world.HasFault(FrameFault::kBlurred, camera, t_s)) {
    light = BlurRowsAndTranspose(light, image.width, image.height);
    light = BlurRowsAndTranspose(light, image.height, image.width);
  }
  if (options.vignetting > 0) DarkenCorners(options.vignetting, image.width, image.height, light);
  const double stops = options.exposure_drift * std::sin(1.3 * t_s + camera);
  const auto gain =
      static_cast<float>(world.HasFault(FrameFault::kBlack, camera, t_s) ? 0 : std::exp2(stops));
  Random random(world.options.seed, RandomStream::kImageNoise, 2 * ToNanoseconds(t_s) + camera);
  const auto read_out = [&](float value) {
    const float noisy = gain * value + static_cast<float>(options.noise_grey) * UnitNoise(random);
    return static_cast<std::uint8_t>(std::clamp(noisy + 0.5F, 0.0F, 255.0F));
  };
  image.grey.reserve(light.size());
  image.rgb.reserve(options.colour ? 3 * light.size() : 0);
  for (const SceneTexture::Colour& colour : light) {
    if (!options.colour) {
      image.grey.push_back(read_out(colour[3]));
      continue;
    }
    const std::array rgb = {read_out(colour[0]), read_out(colour[1]), read_out(colour[2])};
    image.rgb.insert(image.rgb.end(), rgb.begin(), rgb.end());
    image.grey.push_back((299 * rgb[0] + 587 * rgb[1] + 114 * rgb[2] + 500) / 1000);
  }
  return image;
}

}  // namespace haltere
