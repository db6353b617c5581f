#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "haltere/datasets/text/input_file.h"

namespace haltere {

/// Reads a text file's lines as UTF-8, whether it was saved so or as UTF-16, and with any of the
/// three line ends. Failures are InputErrors.
class LineReader {
 public:
  LineReader(std::filesystem::path path, std::size_t max_line_bytes);

  /// Without its line end, and valid until the next call. Empty at the end.
  std::optional<std::string_view> Next();

  const std::filesystem::path& path() const { return path_; }
  /// Of the last line, from one.
  std::int64_t line_number() const { return line_number_; }
  /// Roughly; zero if the size is unknown.
  double total_bytes() const { return total_bytes_; }

 private:
  enum class Encoding { kUnknown, kUtf8, kUtf16LittleEndian, kUtf16BigEndian };

  bool ReadBlock();
  void DetectEncoding(std::string_view& block);

  std::filesystem::path path_;
  std::size_t max_line_bytes_;
  InputFile stream_;
  Encoding encoding_ = Encoding::kUnknown;
  std::string block_;
  std::string text_;  ///< Decoded, with only '\n' for line ends.
  std::size_t next_ = 0;
  bool after_return_ = false;
  char32_t high_surrogate_ = 0;
  std::int64_t line_number_ = 0;
  double total_bytes_ = 0;
};

}  // namespace haltere
