#include "haltere/datasets/images/image_file.h"
#include "haltere/datasets/images/png_codec.h"
#include "haltere/datasets/images/png_unfilter.h"

#include "fuzz_input.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace haltere;
  static const ImageReader reader;
  AllowRefusal([&] {
    const ImagePtr image = reader.Read(WriteFuzzInput("image", data, size));
    RequireInvariant(std::ssize(image->grey) == image->width * image->height);
  });
  // Checksums keep a mutated PNG from its later stages, so those also get the bytes directly.
  if (size < 4) return 0;
  const PngHeader header{1 + data[0], 1 + data[1] % 64, 1 << (data[2] % 5), data[3] % 7};
  Image image;
  AllowRefusal([&] { PngDecoder().Decode(JoinPng(header, {data + 4, size - 4}), image); });
  Bytes filtered(data, data + size);
  filtered.resize((header.width + 1) * header.height + kUnfilterSlack);
  for (int row = 0; row < header.height; ++row) filtered[row * (header.width + 1)] %= 5;
  Bytes pixels(header.width * header.height);
  UnfilterGreyRows(filtered.data(), header.width, header.height, pixels.data());
  return 0;
}
