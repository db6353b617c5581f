#pragma once

#include "haltere/datasets/sequences/sequence.h"

namespace haltere {

/// `stated` unless that is 0. Otherwise the 8, 10, 12, 14 or 16 bits that the sequence's 16-bit
/// images use, from frames spread over all of it.
int ImageBitsOf(const Sequence& sequence, int stated = 0);

}  // namespace haltere
