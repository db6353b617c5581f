#include "haltere/datasets/text/line_reader.h"

#include <utility>

#include <fmt/format.h>

#include "haltere/core/errors.h"

namespace haltere {
namespace {

constexpr std::size_t kBlockBytes = 1 << 15;

void AppendUtf8(char32_t letter, std::string& text) {
  if (letter < 0x80) {
    text += static_cast<char>(letter);
    return;
  }
  const int trailing = letter < 0x800 ? 1 : letter < 0x10000 ? 2 : 3;
  text += static_cast<char>(0xFF80U >> trailing | letter >> (6 * trailing));
  for (int i = trailing - 1; i >= 0; --i) {
    text += static_cast<char>(0x80U | (letter >> (6 * i) & 0x3FU));
  }
}

// `high_surrogate` carries half a letter from one block to the next.
std::string Utf8FromUtf16(std::string_view block, bool big_endian, char32_t& high_surrogate) {
  std::string text;
  for (std::size_t i = 0; i + 1 < block.size(); i += 2) {
    const char32_t unit = static_cast<std::uint8_t>(block[big_endian ? i : i + 1]) << 8U |
                          static_cast<std::uint8_t>(block[big_endian ? i + 1 : i]);
    const char32_t high = std::exchange(high_surrogate, 0);
    if ((unit & 0xFC00U) == 0xD800) {
      high_surrogate = unit;
    } else if ((unit & 0xFC00U) == 0xDC00 && high != 0) {
      AppendUtf8(0x10000 + ((high & 0x3FFU) << 10U) + (unit & 0x3FFU), text);
    } else {
      AppendUtf8(unit, text);
    }
  }
  return text;
}

}  // namespace

LineReader::LineReader(std::filesystem::path path, std::size_t max_line_bytes)
    : path_(std::move(path)),
      max_line_bytes_(max_line_bytes),
      stream_(OpenInputFile(path_)),
      total_bytes_(static_cast<double>(FileSize(path_).value_or(0))) {}

std::optional<std::string_view> LineReader::Next() {
  std::size_t end = text_.find('\n', next_);
  while (end == std::string::npos && text_.size() - next_ <= max_line_bytes_ && ReadBlock()) {
    end = text_.find('\n', next_);
  }
  if (next_ == text_.size()) return std::nullopt;
  ++line_number_;
  const std::string_view line = std::string_view(text_).substr(next_, end - next_);
  if (line.size() > max_line_bytes_) {
    throw InputError(fmt::format("{}:{}: the line is longer than {} bytes", path_.string(),
                                 line_number_, max_line_bytes_));
  }
  next_ = end == std::string::npos ? text_.size() : end + 1;
  return line;
}

bool LineReader::ReadBlock() {
  block_.resize(kBlockBytes);
  block_.resize(stream_.read(block_.data(), kBlockBytes).gcount());
  if (stream_.bad()) {
    throw InputError(
        fmt::format("{}:{}: cannot read past this line", path_.string(), line_number_));
  }
  std::string_view block = block_;
  if (block.empty()) return false;
  if (encoding_ == Encoding::kUnknown) DetectEncoding(block);
  if (encoding_ != Encoding::kUtf8) {
    block_ = Utf8FromUtf16(block, encoding_ == Encoding::kUtf16BigEndian, high_surrogate_);
    block = block_;
  }
  text_.erase(0, std::exchange(next_, 0));
  while (!block.empty()) {
    if (after_return_ && block.front() == '\n') block.remove_prefix(1);
    const std::size_t carriage_return = block.find('\r');
    text_ += block.substr(0, carriage_return);
    after_return_ = carriage_return != std::string_view::npos;
    if (!after_return_) break;
    text_ += '\n';
    block.remove_prefix(carriage_return + 1);
  }
  return true;
}

// Without a byte-order mark, UTF-16 shows in the zero byte of its first letter.
void LineReader::DetectEncoding(std::string_view& block) {
  const bool has_letter = block.size() >= 2 && (block[0] == 0) != (block[1] == 0);
  encoding_ = Encoding::kUtf8;
  if (block.starts_with("\xFF\xFE") || (has_letter && block[1] == 0)) {
    encoding_ = Encoding::kUtf16LittleEndian;
  } else if (block.starts_with("\xFE\xFF") || has_letter) {
    encoding_ = Encoding::kUtf16BigEndian;
  }
  if (encoding_ == Encoding::kUtf8) {
    if (block.starts_with("\xEF\xBB\xBF")) block.remove_prefix(3);
    return;
  }
  if (!has_letter) block.remove_prefix(2);
  total_bytes_ /= 2;
}

}  // namespace haltere
