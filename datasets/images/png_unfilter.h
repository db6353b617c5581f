#pragma once

#include <cstddef>
#include <cstdint>

namespace haltere {

/// How a PNG row predicts each byte; the row holds the differences.
enum class PngFilter : std::uint8_t { kNone, kLeft, kAbove, kAverage, kPaeth };

/// How many bytes past its input UnfilterGreyRows may read.
constexpr std::size_t kUnfilterSlack = 32;

/// `filtered` holds `height` rows of one valid filter byte and `width` differences each.
void UnfilterGreyRows(const std::uint8_t* filtered, int width, int height, std::uint8_t* pixels);

}  // namespace haltere
