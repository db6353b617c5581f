#pragma once

#include "haltere/datasets/images/pixels.h"

namespace haltere {

/// PGM or PPM, binary or as text.
bool IsPnm(ByteSpan file);

/// The file's largest possible value becomes 255. Throws InputError, giving the cause alone.
void DecodePnm(ByteSpan file, Image& image);

}  // namespace haltere
