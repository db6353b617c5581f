#include "haltere/datasets/images/pnm_decoder.h"

#include <algorithm>
#include <cctype>

#include "haltere/core/errors.h"

namespace haltere {
namespace {

[[noreturn]] void FailPnmCutShort() { throw InputError("the PGM or PPM file is cut short"); }

std::uint32_t TakeDecimal(ByteSpan& rest) {
  constexpr std::uint32_t kLargest = 100'000'000;
  for (bool in_comment = false; !rest.empty(); rest = rest.subspan(1)) {
    in_comment = rest[0] == '#' || (in_comment && rest[0] != '\n' && rest[0] != '\r');
    if (!in_comment && std::isspace(rest[0]) == 0) break;
  }
  if (rest.empty()) FailPnmCutShort();
  if (std::isdigit(rest[0]) == 0) throw InputError("the PGM or PPM file is damaged: not a number");
  std::uint32_t value = 0;
  for (; !rest.empty() && std::isdigit(rest[0]) != 0; rest = rest.subspan(1)) {
    value = std::min(kLargest, value * 10 + (rest[0] - '0'));
  }
  return value;
}

std::uint32_t TakeBinary(ByteSpan& rest, std::size_t bytes) {
  const std::uint32_t value = bytes == 1 ? rest[0] : rest[0] << 8U | rest[1];
  rest = rest.subspan(bytes);
  return value;
}

}  // namespace

bool IsPnm(ByteSpan file) {
  return file.size() >= 2 && file[0] == 'P' &&
         (file[1] == '2' || file[1] == '3' || file[1] == '5' || file[1] == '6');
}

void DecodePnm(ByteSpan file, Image& image, DeepSamples& deep) {
  const bool has_colour = file[1] == '3' || file[1] == '6';
  const bool is_binary = file[1] >= '5';
  ByteSpan rest = file.subspan(2);
  const std::uint64_t width = TakeDecimal(rest);
  const std::uint64_t height = TakeDecimal(rest);
  const std::uint32_t white = TakeDecimal(rest);
  if (white == 0 || white > 0xFFFF) {
    throw InputError("the PGM or PPM file is damaged: its largest value must be 1 to 65535");
  }
  CheckImageSize(width, height);
  const std::size_t bytes = is_binary && white > 0xFF ? 2 : 1;
  if (rest.size() <= width * height * (has_colour ? 3 : 1) * bytes) FailPnmCutShort();
  rest = rest.subspan(1);

  Bytes& pixels = PrepareImage(width, height, has_colour, image);
  if (is_binary && white == 0xFF) {
    std::copy_n(rest.begin(), pixels.size(), pixels.begin());
  } else {
    for (std::uint8_t& pixel : pixels) {
      const std::uint32_t value = is_binary ? TakeBinary(rest, bytes) : TakeDecimal(rest);
      pixel = white == 0xFFFF
                  ? deep.Narrow(value)
                  : static_cast<std::uint8_t>((std::min(value, white) * 0xFF + white / 2) / white);
    }
  }
  DeriveGrey(image);
}

}  // namespace haltere
