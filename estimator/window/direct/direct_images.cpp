#include "haltere/estimator/window/direct/direct_images.h"

#include <algorithm>

#include "haltere/estimator/map/colour_sampling.h"

namespace haltere {
namespace {

// By (1 4 6 4 1) both ways.
Image SmoothGrey(const Image& image) {
  const int width = image.width;
  Image smooth{width, image.height, std::vector<std::uint8_t>(image.grey.size())};
  std::vector<std::uint16_t> padded(width + 4);
  std::uint16_t* sums = &padded[2];
  for (int y = 0; y < image.height; ++y) {
    std::array<const std::uint8_t*, 5> rows{};
    for (int i = 0; i < 5; ++i) rows[i] = image.Row(std::clamp(y + i - 2, 0, image.height - 1));
    for (int x = 0; x < width; ++x)
      sums[x] = rows[0][x] + 4 * (rows[1][x] + rows[3][x]) + 6 * rows[2][x] + rows[4][x];
    sums[-2] = sums[-1] = sums[0];
    sums[width] = sums[width + 1] = sums[width - 1];
    std::uint8_t* out = &smooth.grey[static_cast<std::size_t>(y) * width];
    for (int x = 0; x < width; ++x)
      out[x] =
          (sums[x - 2] + 4 * (sums[x - 1] + sums[x + 1]) + 6 * sums[x] + sums[x + 2] + 128) / 256;
  }
  return smooth;
}

}  // namespace

DirectImages::DirectImages(const Image& image) {
  levels_[kFine] = SmoothGrey(image);
  levels_[kCoarse] = HalveImage(HalveImage(levels_[kFine]));
}

}  // namespace haltere
