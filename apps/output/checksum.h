#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>

namespace haltere {

/// FNV-1a in 64 bits. Results store it, so unlike std::hash it is the same in every build.
class Checksum {
 public:
  template <typename Number>
  Checksum& Add(std::span<const Number> numbers) {
    constexpr std::uint64_t kPrime = 0x100000001b3;
    for (const std::byte byte : std::as_bytes(numbers))
      value_ = (value_ ^ std::to_integer<std::uint64_t>(byte)) * kPrime;
    return *this;
  }

  /// Sixteen hexadecimal digits.
  std::string Text() const;

 private:
  std::uint64_t value_ = 0xcbf29ce484222325;
};

/// Throws InputError.
std::string FileChecksum(const std::filesystem::path& path);

}  // namespace haltere
