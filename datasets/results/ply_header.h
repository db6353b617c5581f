#pragma once

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>
#include <vector>

namespace haltere {

enum class PlyFormat { kAscii, kLittleEndian, kBigEndian };
enum class PlyKind { kSigned, kUnsigned, kFloat };

struct PlyType {
  PlyKind kind = PlyKind::kFloat;
  int bytes = 4;
};

struct PlyProperty {
  std::string name;
  PlyType type;
  std::optional<PlyType> count_type;  ///< Set for a list.
};

struct PlyElement {
  std::string name;
  std::int64_t count = 0;
  std::vector<PlyProperty> properties;
};

struct PlyLayout {
  PlyFormat format = PlyFormat::kAscii;
  std::vector<PlyElement> elements;
};

/// Reads a PLY file's text one line at a time, and knows where it is for error messages.
class PlyLines {
 public:
  PlyLines(std::istream& stream, std::filesystem::path path);

  /// The words of the next line that has any, valid until the next call. Empty at the end.
  const std::vector<std::string_view>& NextWords();

  /// Throws InputError with the file and the line.
  [[noreturn]] void Fail(std::string_view cause) const;

 private:
  std::istream& stream_;
  std::filesystem::path path_;
  std::int64_t line_number_ = 0;
  std::vector<char> line_;
  std::vector<std::string_view> words_;
};

/// Leaves the stream at the first byte of the data.
PlyLayout ReadPlyLayout(PlyLines& lines);

}  // namespace haltere
