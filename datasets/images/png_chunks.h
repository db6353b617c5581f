#pragma once

#include "haltere/datasets/images/pixels.h"

namespace haltere {

struct PngHeader {
  static constexpr int kGrey = 0, kRgb = 2;

  int width = 0;
  int height = 0;
  int bit_depth = 8;
  int colour_type = kGrey;
  bool interlaced = false;

  bool HasColour() const { return (colour_type & kRgb) != 0; }
  bool IsPlainGrey() const { return colour_type == kGrey && bit_depth == 8 && !interlaced; }
};

/// Takes a PNG file apart: returns its header and sets `compressed` to its zlib stream. Throws
/// InputError, giving the cause alone, for a broken structure, a wrong checksum or a huge image.
PngHeader SplitPng(ByteSpan file, Bytes& compressed);

/// The reverse of SplitPng.
Bytes JoinPng(const PngHeader& header, ByteSpan compressed);

}  // namespace haltere
