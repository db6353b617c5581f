#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "haltere/core/image.h"

// What the decoders share.
namespace haltere {

using Bytes = std::vector<std::uint8_t>;
using ByteSpan = std::span<const std::uint8_t>;

/// Brings samples that are stored in 16 bits down to 8, and notes how many bits they use.
struct DeepSamples {
  int bits = 16;                                ///< The upper 8 of these are kept.
  std::optional<std::uint32_t> largest;         ///< Empty while no sample was deep.
  std::vector<std::uint16_t>* whole = nullptr;  ///< If set, it gets each sample as stored.

  std::uint8_t Narrow(std::uint32_t sample) {
    largest = std::max(largest.value_or(0), sample);
    if (whole != nullptr) whole->push_back(static_cast<std::uint16_t>(sample));
    return static_cast<std::uint8_t>(std::min((sample << 8U) >> bits, 255U));
  }
};

/// Throws InputError, giving the cause alone, for an empty or a huge image.
void CheckImageSize(std::uint64_t width, std::uint64_t height);

/// Checks the size, makes room, and returns the pixels to fill: the colours if there are any.
Bytes& PrepareImage(std::uint64_t width, std::uint64_t height, bool has_colour, Image& image);

/// Fills the grey values from the colours, if there are any.
void DeriveGrey(Image& image);

}  // namespace haltere
