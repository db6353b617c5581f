#pragma once

#include <algorithm>
#include <bit>
#include <string>
#include <string_view>
#include <utility>

namespace haltere {

/// Removes the first letter of some text, and returns its code point and its bytes. Bytes that are
/// not UTF-8 give the replacement character.
inline std::pair<char32_t, std::string_view> TakeLetter(std::string_view& text) {
  const auto lead = static_cast<unsigned char>(text.front());
  const int ones = std::countl_one(lead);
  char32_t code = lead & (0x7FU >> ones);
  int size = 1;
  for (; size < std::min<int>(ones, std::ssize(text)) && (text[size] & 0xC0) == 0x80; ++size)
    code = code << 6U | (static_cast<unsigned char>(text[size]) & 0x3FU);
  const std::string_view bytes = text.substr(0, size);
  text.remove_prefix(size);
  const bool is_whole = ones == 0 || (size == ones && size >= 2 && size <= 4 && code >= 0x80);
  return {is_whole ? code : U'\uFFFD', bytes};
}

inline std::u32string DecodeUtf8(std::string_view text) {
  std::u32string codes;
  while (!text.empty()) codes += TakeLetter(text).first;
  return codes;
}

}  // namespace haltere
