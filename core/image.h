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

  const std::uint8_t* Row(int y) const { return &grey[static_cast<std::size_t>(y) * width]; }
};

using ImagePtr = std::shared_ptr<const Image>;

}  // namespace haltere
