#include "haltere/estimator/map/colour_sampling.h"

#include <algorithm>

namespace haltere {
namespace {

std::vector<std::uint8_t> HalveChannels(const std::vector<std::uint8_t>& values, int width,
                                        int height, int channels) {
  std::vector<std::uint8_t> halved;
  if (values.empty()) return halved;
  const int down = channels * width;
  for (int y = 0; y + 1 < height; y += 2) {
    for (int x = 0; x + 1 < width; x += 2) {
      for (int at = y * down + x * channels; at < y * down + (x + 1) * channels; ++at) {
        halved.push_back((values[at] + values[at + channels] + values[at + down] +
                          values[at + down + channels] + 2) /
                         4);
      }
    }
  }
  return halved;
}

}  // namespace

ColourSample SampleColour(const Image& image, const Eigen::Vector2f& pixel) {
  const Eigen::Array2i last(image.width - 1, image.height - 1);
  const Eigen::Array2f inside = pixel.array().max(0).min(last.cast<float>());
  const Eigen::Array2i corner = inside.cast<int>().min(last - 1);
  const Eigen::Array2f within = inside - corner.cast<float>();
  const auto at = [&](int dx, int dy) {
    const auto index = static_cast<std::size_t>(corner.y() + dy) * image.width + corner.x() + dx;
    if (image.rgb.empty()) return Eigen::Vector3f(Eigen::Vector3f::Constant(image.grey[index]));
    return Eigen::Vector3f(image.rgb[3 * index], image.rgb[3 * index + 1],
                           image.rgb[3 * index + 2]);
  };
  const Eigen::Vector3f top_slope = at(1, 0) - at(0, 0);
  const Eigen::Vector3f bottom_slope = at(1, 1) - at(0, 1);
  const Eigen::Vector3f top = at(0, 0) + within.x() * top_slope;
  const Eigen::Vector3f down = at(0, 1) + within.x() * bottom_slope - top;
  ColourSample sample{top + within.y() * down};
  sample.d_pixel << top_slope + within.y() * (bottom_slope - top_slope), down;
  return sample;
}

Image HalveImage(const Image& image) {
  return {image.width / 2, image.height / 2,
          HalveChannels(image.grey, image.width, image.height, 1),
          HalveChannels(image.rgb, image.width, image.height, 3)};
}

}  // namespace haltere
