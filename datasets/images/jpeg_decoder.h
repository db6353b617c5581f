#pragma once

#include "haltere/datasets/images/pixels.h"

namespace haltere {

bool IsJpeg(ByteSpan file);

/// A file that is cut short counts as damaged, and orientation tags are ignored. Throws InputError,
/// giving the cause alone.
void DecodeJpeg(ByteSpan file, Image& image);

}  // namespace haltere
