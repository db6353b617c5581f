#include "haltere/core/nearest_colour.h"

#include <algorithm>
#include <cmath>

namespace haltere {

std::array<std::uint8_t, 3> NearestColour(const ImagePtr& image, const Vec2& pixel) {
  if (!image) return {128, 128, 128};
  const auto x = std::lround(std::clamp(pixel.x(), 0.0, image->width - 1.0));
  const auto y = std::lround(std::clamp(pixel.y(), 0.0, image->height - 1.0));
  const auto at = y * image->width + x;
  if (image->rgb.empty()) return {image->grey[at], image->grey[at], image->grey[at]};
  return {image->rgb[3 * at], image->rgb[3 * at + 1], image->rgb[3 * at + 2]};
}

}  // namespace haltere
