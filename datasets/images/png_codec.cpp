#include "haltere/datasets/images/png_codec.h"

#include <new>

#include <libdeflate.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/images/libpng_decoder.h"
#include "haltere/datasets/images/png_unfilter.h"

namespace haltere {
namespace {

Bytes FilterRowsByLeft(const Bytes& pixels, std::size_t row_size, std::size_t channels) {
  Bytes filtered(pixels.size() + pixels.size() / row_size);
  std::uint8_t* out = filtered.data();
  for (std::size_t start = 0; start < pixels.size(); start += row_size) {
    const std::uint8_t* row = &pixels[start];
    *out++ = static_cast<std::uint8_t>(PngFilter::kLeft);
    for (std::size_t i = 0; i < row_size; ++i) {
      *out++ = static_cast<std::uint8_t>(row[i] - (i < channels ? 0 : row[i - channels]));
    }
  }
  return filtered;
}

Bytes Deflate(const Bytes& plain) {
  constexpr int kFastestLevel = 1;  // Sensor noise leaves little for slower levels to find.
  const std::shared_ptr<libdeflate_compressor> deflater(libdeflate_alloc_compressor(kFastestLevel),
                                                        libdeflate_free_compressor);
  if (!deflater) throw std::bad_alloc();
  Bytes compressed(libdeflate_zlib_compress_bound(deflater.get(), plain.size()));
  compressed.resize(libdeflate_zlib_compress(deflater.get(), plain.data(), plain.size(),
                                             compressed.data(), compressed.size()));
  return compressed;
}

}  // namespace

PngDecoder::PngDecoder()
    : inflater_(libdeflate_alloc_decompressor(), libdeflate_free_decompressor) {
  if (!inflater_) throw std::bad_alloc();
}

void PngDecoder::Decode(ByteSpan file, Image& image, DeepSamples* deep) {
  const PngHeader header = SplitPng(file, compressed_);
  image.width = header.width;
  image.height = header.height;
  if (header.IsPlainGrey()) {
    DecodePlainGrey(image);
  } else {
    DeepSamples all_bits;
    DecodeWithLibpng(file, header, image, deep != nullptr ? *deep : all_bits);
  }
}

void PngDecoder::DecodePlainGrey(Image& image) {
  const std::size_t width = image.width;
  const std::size_t filtered_size = (width + 1) * image.height;
  filtered_.resize(filtered_size + kUnfilterSlack);
  if (libdeflate_zlib_decompress(inflater_.get(), compressed_.data(), compressed_.size(),
                                 filtered_.data(), filtered_size, nullptr) != LIBDEFLATE_SUCCESS) {
    throw InputError("the PNG file is damaged: its data do not unpack to an image of its size");
  }
  for (std::size_t start = 0; start < filtered_size; start += width + 1) {
    if (filtered_[start] > static_cast<std::uint8_t>(PngFilter::kPaeth)) {
      throw InputError("the PNG file is damaged: a row has an unknown filter");
    }
  }
  image.rgb.clear();
  image.grey.resize(width * image.height);
  UnfilterGreyRows(filtered_.data(), image.width, image.height, image.grey.data());
}

Bytes EncodePng(const Image& image) {
  const bool has_colour = !image.rgb.empty();
  const Bytes& pixels = has_colour ? image.rgb : image.grey;
  const std::size_t channels = has_colour ? 3 : 1;
  if (image.width <= 0 || image.height <= 0 ||
      pixels.size() != channels * image.width * image.height) {
    throw InputError("the image's pixels do not match its width and height");
  }
  const PngHeader header{.width = image.width,
                         .height = image.height,
                         .colour_type = has_colour ? PngHeader::kRgb : PngHeader::kGrey};
  return JoinPng(header, Deflate(FilterRowsByLeft(pixels, channels * image.width, channels)));
}

Bytes EncodeDepthPng(const Image& image) {
  Bytes big_endian;
  big_endian.reserve(2 * image.depth_mm.size());
  for (const std::uint16_t depth_mm : image.depth_mm) {
    big_endian.push_back(depth_mm >> 8U);
    big_endian.push_back(depth_mm & 0xFFU);
  }
  return JoinPng({.width = image.width, .height = image.height, .bit_depth = 16},
                 Deflate(FilterRowsByLeft(big_endian, std::size_t{2} * image.width, 2)));
}

}  // namespace haltere
