#pragma once

#include "haltere/datasets/images/pixels.h"

namespace haltere {

/// PGM or PPM, binary or as text.
bool IsPnm(ByteSpan file);

/// The file's largest possible value becomes 255, unless that is 65535, which programs write for
/// any depth. Throws InputError, giving the cause alone.
void DecodePnm(ByteSpan file, Image& image, DeepSamples& deep);

}  // namespace haltere
