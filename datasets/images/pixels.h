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

/// The 16-bit values that become the grey levels 0 and 256.
struct GreyRange {
  static GreyRange OfBits(int bits) { return {0, static_cast<float>(1U << bits)}; }

  float black;
  float white;
};

/// Brings samples that are stored in 16 bits down to 8, and notes how many bits they use.
struct DeepSamples {
  GreyRange range = GreyRange::OfBits(16);
  std::optional<std::uint32_t> largest;         ///< Empty while no sample was deep.
  std::vector<std::uint16_t>* whole = nullptr;  ///< If set, it gets each sample as stored.

  std::uint8_t Narrow(std::uint32_t sample) {
    largest = std::max(largest.value_or(0), sample);
    if (whole != nullptr) whole->push_back(static_cast<std::uint16_t>(sample));
    const float grey =
        (static_cast<float>(sample) - range.black) * 256 / (range.white - range.black);
    return static_cast<std::uint8_t>(std::clamp(grey, 0.0F, 255.0F));
  }
};

/// Throws InputError, giving the cause alone, for an empty or a huge image.
void CheckImageSize(std::uint64_t width, std::uint64_t height);

/// Checks the size, makes room, and returns the pixels to fill: the colours if there are any.
Bytes& PrepareImage(std::uint64_t width, std::uint64_t height, bool has_colour, Image& image);

/// Fills the grey values from the colours, if there are any.
void DeriveGrey(Image& image);

}  // namespace haltere
