#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "haltere/core/image.h"

// What the decoders share.
namespace haltere {

using Bytes = std::vector<std::uint8_t>;
using ByteSpan = std::span<const std::uint8_t>;

/// Throws InputError, giving the cause alone, for an empty or a huge image.
void CheckImageSize(std::uint64_t width, std::uint64_t height);

/// Checks the size, makes room, and returns the pixels to fill: the colours if there are any.
Bytes& PrepareImage(std::uint64_t width, std::uint64_t height, bool has_colour, Image& image);

/// Fills the grey values from the colours, if there are any.
void DeriveGrey(Image& image);

}  // namespace haltere
