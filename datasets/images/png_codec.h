#pragma once

#include <memory>

#include "haltere/core/image.h"
#include "haltere/datasets/images/png_chunks.h"

struct libdeflate_decompressor;

namespace haltere {

/// Decodes 8-bit grey, which cameras record, by a fast path, and all other kinds with libpng.
/// Keeps its working memory from one file to the next.
class PngDecoder {
 public:
  PngDecoder();

  /// Throws InputError, giving the cause alone.
  void Decode(ByteSpan file, Image& image, DeepSamples* deep = nullptr);

 private:
  void DecodePlainGrey(Image& image);

  std::shared_ptr<libdeflate_decompressor> inflater_;
  Bytes compressed_;
  Bytes filtered_;
};

/// A PNG file of the image's colours if it has them, else of its grey values.
Bytes EncodePng(const Image& image);
/// One of its depths, in 16 bits.
Bytes EncodeDepthPng(const Image& image);

}  // namespace haltere
