#include "haltere/datasets/results/ply_header.h"

#include <array>

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/text/text_values.h"

namespace haltere {
namespace {

constexpr std::int64_t kMaxPlyRows = 100'000'000;
constexpr int kMaxPlyHeaderLines = 10'000;

using PlyWords = std::vector<std::string_view>;

PlyType ParsePlyType(std::string_view word, const PlyLines& lines) {
  struct NamedType {
    std::string_view name;
    std::string_view sized_name;
    PlyType type;
  };
  constexpr std::array<NamedType, 8> kTypes = {{{"char", "int8", {PlyKind::kSigned, 1}},
                                                {"uchar", "uint8", {PlyKind::kUnsigned, 1}},
                                                {"short", "int16", {PlyKind::kSigned, 2}},
                                                {"ushort", "uint16", {PlyKind::kUnsigned, 2}},
                                                {"int", "int32", {PlyKind::kSigned, 4}},
                                                {"uint", "uint32", {PlyKind::kUnsigned, 4}},
                                                {"float", "float32", {PlyKind::kFloat, 4}},
                                                {"double", "float64", {PlyKind::kFloat, 8}}}};
  for (const NamedType& known : kTypes) {
    if (word == known.name || word == known.sized_name) return known.type;
  }
  lines.Fail(fmt::format("{} is not a PLY type, such as float or uchar", Quoted(word)));
}

PlyFormat ParsePlyFormat(const PlyWords& words, const PlyLines& lines) {
  const std::string_view name = words.size() == 3 ? words[1] : "";
  if (name == "ascii") return PlyFormat::kAscii;
  if (name == "binary_little_endian") return PlyFormat::kLittleEndian;
  if (name == "binary_big_endian") return PlyFormat::kBigEndian;
  lines.Fail("expected 'format ascii|binary_little_endian|binary_big_endian 1.0'");
}

PlyElement ParsePlyElement(const PlyWords& words, const PlyLines& lines) {
  const std::int64_t count = words.size() == 3 ? ParseInteger(words[2]).value_or(-1) : -1;
  if (count < 0) lines.Fail("expected 'element NAME COUNT'");
  if (count > kMaxPlyRows) {
    lines.Fail(fmt::format("at most {} points or faces are read; thin the cloud out", kMaxPlyRows));
  }
  return {std::string(words[1]), count};
}

PlyProperty ParsePlyProperty(const PlyWords& words, const PlyLines& lines) {
  if (words.size() == 3) return {std::string(words[2]), ParsePlyType(words[1], lines)};
  if (words.size() != 5 || words[1] != "list") {
    lines.Fail("expected 'property TYPE NAME' or 'property list TYPE TYPE NAME'");
  }
  return {std::string(words[4]), ParsePlyType(words[3], lines), ParsePlyType(words[2], lines)};
}

}  // namespace

PlyLines::PlyLines(std::istream& stream, std::filesystem::path path)
    : stream_(stream), path_(std::move(path)), line_(1U << 16U) {}

const std::vector<std::string_view>& PlyLines::NextWords() {
  constexpr std::string_view kBlanks(" \t\r\0", 4);
  words_.clear();
  while (words_.empty() && stream_.peek() != std::char_traits<char>::eof()) {
    ++line_number_;
    if (!stream_.getline(line_.data(), std::ssize(line_))) Fail("the line is too long for PLY");
    const std::string_view line(line_.data(), stream_.gcount());
    for (auto start = line.find_first_not_of(kBlanks); start != std::string_view::npos;) {
      const auto stop = line.find_first_of(kBlanks, start);
      words_.push_back(line.substr(start, stop - start));
      start = line.find_first_not_of(kBlanks, stop);
    }
  }
  return words_;
}

void PlyLines::Fail(std::string_view cause) const {
  throw InputError(
      fmt::format("{}:{}: {}", path_.string(), std::max<std::int64_t>(line_number_, 1), cause));
}

PlyLayout ReadPlyLayout(PlyLines& lines) {
  if (lines.NextWords() != PlyWords{"ply"}) lines.Fail("not a PLY file: it must start with 'ply'");
  std::optional<PlyFormat> format;
  std::vector<PlyElement> elements;
  for (int count = 0;; ++count) {
    if (count == kMaxPlyHeaderLines) lines.Fail("the header is too long; is 'end_header' missing?");
    const PlyWords& words = lines.NextWords();
    if (words.empty()) lines.Fail("the file is cut off before 'end_header'");
    if (words[0] == "end_header") break;
    if (words[0] == "format") {
      format = ParsePlyFormat(words, lines);
    } else if (words[0] == "element") {
      elements.push_back(ParsePlyElement(words, lines));
    } else if (words[0] == "property" && !elements.empty()) {
      elements.back().properties.push_back(ParsePlyProperty(words, lines));
    } else if (words[0] != "comment" && words[0] != "obj_info") {
      lines.Fail(fmt::format("unexpected {} in the header", Quoted(words[0])));
    }
  }
  if (!format) lines.Fail("the header has no 'format' line");
  return {*format, std::move(elements)};
}

}  // namespace haltere
