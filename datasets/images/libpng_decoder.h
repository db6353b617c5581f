#pragma once

#include "haltere/core/image.h"
#include "haltere/datasets/images/png_chunks.h"

namespace haltere {

/// Decodes a PNG file of any kind. Alpha is dropped.
/// Throws InputError, giving the cause alone.
void DecodeWithLibpng(ByteSpan file, const PngHeader& header, Image& image, DeepSamples& deep);

}  // namespace haltere
