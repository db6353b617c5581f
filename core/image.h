#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace haltere {

/// An 8-bit image, row after row without padding.
struct Image {
  int width = 0;
  int height = 0;
  std::vector<std::uint8_t> grey;
  /// Interleaved red, green and blue. Empty unless the camera sees colour.
  std::vector<std::uint8_t> rgb;
  /// Along the optical axis, and zero in holes. Empty unless the camera measures depth.
  std::vector<std::uint16_t> depth_mm = {};

  const std::uint8_t* Row(int y) const { return &grey[static_cast<std::size_t>(y) * width]; }
};

using ImagePtr = std::shared_ptr<const Image>;

}  // namespace haltere
