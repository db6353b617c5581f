#include "haltere/datasets/images/png_chunks.h"

#include <algorithm>
#include <array>
#include <string>
#include <string_view>

#include <libdeflate.h>

#include "haltere/core/errors.h"

namespace haltere {
namespace {

constexpr std::array<std::uint8_t, 8> kPngSignature = {0x89, 'P', 'N', 'G', '\r', '\n', 0x1a, '\n'};
constexpr std::size_t kChunkOverhead = 12;  // Length, type and checksum.
constexpr std::size_t kPngHeaderSize = 13;

struct PngChunk {
  std::string type;
  ByteSpan data;

  bool IsCritical() const { return (type[0] & 0x20) == 0; }
};

std::uint32_t ReadBigEndian(ByteSpan bytes) {
  std::uint32_t value = 0;
  for (const std::uint8_t byte : bytes.first(4)) value = value << 8 | byte;
  return value;
}

void AppendBigEndian(std::uint32_t value, Bytes& bytes) {
  for (int shift = 24; shift >= 0; shift -= 8) {
    bytes.push_back(static_cast<std::uint8_t>(value >> shift));
  }
}

PngChunk TakeChunk(ByteSpan& rest) {
  if (rest.size() < kChunkOverhead || ReadBigEndian(rest) > rest.size() - kChunkOverhead) {
    throw InputError("the PNG file is cut short");
  }
  const std::size_t length = ReadBigEndian(rest);
  const ByteSpan checked = rest.subspan(4, 4 + length);
  PngChunk chunk{{checked.begin(), checked.begin() + 4}, checked.subspan(4)};
  if (chunk.IsCritical() && libdeflate_crc32(0, checked.data(), checked.size()) !=
                                ReadBigEndian(rest.subspan(8 + length))) {
    throw InputError("the PNG file is damaged: a checksum does not match");
  }
  rest = rest.subspan(kChunkOverhead + length);
  return chunk;
}

void AppendChunk(std::string_view type, ByteSpan data, Bytes& file) {
  AppendBigEndian(static_cast<std::uint32_t>(data.size()), file);
  const std::size_t start = file.size();
  file.insert(file.end(), type.begin(), type.end());
  file.insert(file.end(), data.begin(), data.end());
  AppendBigEndian(libdeflate_crc32(0, &file[start], file.size() - start), file);
}

PngHeader ParsePngHeader(const PngChunk& chunk) {
  const ByteSpan data = chunk.data;
  if (chunk.type != "IHDR" || data.size() != kPngHeaderSize || data[10] != 0 || data[11] != 0) {
    throw InputError("the PNG file is damaged: it has no valid header");
  }
  const std::uint32_t width = ReadBigEndian(data);
  const std::uint32_t height = ReadBigEndian(data.subspan(4));
  CheckImageSize(width, height);
  return {static_cast<int>(width), static_cast<int>(height), data[8], data[9], data[12] != 0};
}

}  // namespace

PngHeader SplitPng(ByteSpan file, Bytes& compressed) {
  if (file.size() < kPngSignature.size() ||
      !std::ranges::equal(file.first(kPngSignature.size()), kPngSignature)) {
    throw InputError(file.empty() ? "the file is empty"
                                  : "not a PNG, JPEG, PGM or PPM file; convert it");
  }
  ByteSpan rest = file.subspan(kPngSignature.size());
  const PngHeader header = ParsePngHeader(TakeChunk(rest));
  compressed.clear();
  for (PngChunk chunk = TakeChunk(rest); chunk.type != "IEND"; chunk = TakeChunk(rest)) {
    if (chunk.type == "IDAT") {
      compressed.insert(compressed.end(), chunk.data.begin(), chunk.data.end());
    } else if (chunk.IsCritical() && chunk.type != "PLTE") {
      throw InputError("the PNG file has a critical chunk of unknown meaning");
    }
  }
  return header;
}

Bytes JoinPng(const PngHeader& header, ByteSpan compressed) {
  Bytes fields;
  AppendBigEndian(header.width, fields);
  AppendBigEndian(header.height, fields);
  for (const int field : {header.bit_depth, header.colour_type, 0, 0, header.interlaced ? 1 : 0}) {
    fields.push_back(static_cast<std::uint8_t>(field));
  }
  Bytes file(kPngSignature.begin(), kPngSignature.end());
  AppendChunk("IHDR", fields, file);
  AppendChunk("IDAT", compressed, file);
  AppendChunk("IEND", {}, file);
  return file;
}

}  // namespace haltere
