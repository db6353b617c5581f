#include "haltere/apps/percent_encoding.h"

#include <charconv>

#include <fmt/format.h>

namespace haltere {

std::string PercentEncoded(std::string_view bytes) {
  std::string text;
  for (const char letter : bytes) {
    const auto byte = static_cast<unsigned char>(letter);
    text += byte < 0x80 && letter != '%' ? std::string(1, letter) : fmt::format("%{:02X}", byte);
  }
  return text;
}

std::string PercentDecoded(std::string_view text) {
  std::string bytes;
  while (!text.empty()) {
    unsigned char byte = text.front();
    const bool is_escape = byte == '%' && text.size() >= 3;
    if (is_escape) std::from_chars(text.data() + 1, text.data() + 3, byte, 16);
    bytes += static_cast<char>(byte);
    text.remove_prefix(is_escape ? 3 : 1);
  }
  return bytes;
}

}  // namespace haltere
