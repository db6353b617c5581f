#pragma once

#include <string>
#include <string_view>

namespace haltere {

// For ASCII alone, so that no locale changes how a file is read.

constexpr bool IsUpper(char letter) { return letter >= 'A' && letter <= 'Z'; }
constexpr bool IsLower(char letter) { return letter >= 'a' && letter <= 'z'; }

constexpr char InLowerCase(char letter) {
  return IsUpper(letter) ? static_cast<char>(letter - 'A' + 'a') : letter;
}

inline std::string InLowerCase(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) letter = InLowerCase(letter);
  return lower;
}

}  // namespace haltere
