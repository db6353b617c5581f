#include "haltere/datasets/images/pixels.h"

#include <algorithm>

#include <fmt/format.h>

#include "haltere/core/errors.h"

namespace haltere {

void CheckImageSize(std::uint64_t width, std::uint64_t height) {
  constexpr std::uint64_t kMaxSide = 16384;
  constexpr std::uint64_t kMaxPixels = 64'000'000;
  if (std::min(width, height) == 0 || std::max(width, height) > kMaxSide ||
      width * height > kMaxPixels) {
    throw InputError(fmt::format(
        "the image is {} x {}, but must have 1 to {} pixels a side and at most {} in all", width,
        height, kMaxSide, kMaxPixels));
  }
}

Bytes& PrepareImage(std::uint64_t width, std::uint64_t height, bool has_colour, Image& image) {
  CheckImageSize(width, height);
  image.width = static_cast<int>(width);
  image.height = static_cast<int>(height);
  image.grey.resize(width * height);
  image.rgb.resize(has_colour ? 3 * width * height : 0);
  return has_colour ? image.rgb : image.grey;
}

// The luma of ITU-R BT.601, rounded as OpenCV's cvtColor rounds it.
void DeriveGrey(Image& image) {
  const Bytes& rgb = image.rgb;
  for (std::size_t i = 0; i < rgb.size() / 3; ++i) {
    const int luma = 9798 * rgb[3 * i] + 19235 * rgb[3 * i + 1] + 3735 * rgb[3 * i + 2];
    image.grey[i] = static_cast<std::uint8_t>((luma + (1 << 14)) >> 15);
  }
}

}  // namespace haltere
