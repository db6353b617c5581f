#include "haltere/datasets/results/ply_reader.h"

#include <algorithm>
#include <bit>
#include <charconv>

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/results/ply_header.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/datasets/text/text_values.h"

namespace haltere {
namespace {

// Reads the rows of one element. A list counts as one value, which is its length.
class PlyRows {
 public:
  PlyRows(std::istream& stream, PlyLines& lines, const std::filesystem::path& path,
          PlyFormat format, const PlyElement& element)
      : stream_(stream), lines_(lines), path_(path), format_(format), element_(element) {}

  bool Next() {
    if (row_ == element_.count || element_.properties.empty()) return false;
    ++row_;
    if (format_ == PlyFormat::kAscii) {
      words_ = &lines_.NextWords();
      next_word_ = 0;
      if (words_->empty()) FailCutOff();
    }
    values_.clear();
    for (const PlyProperty& property : element_.properties) {
      values_.push_back(Value(property.count_type.value_or(property.type)));
      if (property.count_type) SkipList(property.type, values_.back());
    }
    if (words_ != nullptr && next_word_ < words_->size()) Fail("more values than the header lists");
    return true;
  }

  double operator[](std::size_t property) const { return values_[property]; }

  [[noreturn]] void Fail(std::string_view cause) const {
    const std::string text =
        fmt::format("{} {} of {}: {}", element_.name, row_, element_.count, cause);
    if (format_ == PlyFormat::kAscii) lines_.Fail(text);
    throw InputError(path_.string() + ": " + text);
  }

 private:
  [[noreturn]] void FailCutOff() const { Fail("the file is cut off; copy or export it again"); }

  void SkipList(PlyType type, double length) {
    if (!(length >= 0 && length < 1e9)) Fail("a list has an impossible length");
    for (int i = 0; i < length; ++i) Value(type);
  }

  double Value(PlyType type) { return words_ != nullptr ? TextValue() : BinaryValue(type); }

  double TextValue() {
    if (next_word_ == words_->size()) Fail("fewer values than the header lists; is it cut off?");
    std::string_view word = (*words_)[next_word_++];
    if (word.starts_with('+')) word.remove_prefix(1);
    double value = 0;
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
    if (error != std::errc() || end != word.data() + word.size()) {
      Fail(Quoted(word) + " is not a number");
    }
    return value;
  }

  double BinaryValue(PlyType type) {
    std::uint64_t bits = 0;
    for (int i = 0; i < type.bytes; ++i) {
      const int byte = stream_.rdbuf()->sbumpc();
      if (byte == std::char_traits<char>::eof()) FailCutOff();
      const int place = format_ == PlyFormat::kLittleEndian ? i : type.bytes - 1 - i;
      bits |= static_cast<std::uint64_t>(byte) << (8 * place);
    }
    if (type.kind == PlyKind::kFloat) {
      return type.bytes == 8 ? std::bit_cast<double>(bits)
                             : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    }
    const bool negative = type.kind == PlyKind::kSigned && bits >> (8 * type.bytes - 1) != 0;
    return static_cast<double>(bits) - (negative ? std::ldexp(1, 8 * type.bytes) : 0);
  }

  std::istream& stream_;
  PlyLines& lines_;
  const std::filesystem::path& path_;
  PlyFormat format_;
  const PlyElement& element_;
  std::int64_t row_ = 0;
  std::vector<double> values_;
  const std::vector<std::string_view>* words_ = nullptr;
  std::size_t next_word_ = 0;
};

using PlyColumns = std::array<std::size_t, 3>;

std::optional<PlyColumns> FindPlyColumns(const PlyElement& element,
                                         const std::array<std::string_view, 3>& names) {
  PlyColumns columns{};
  for (std::size_t i = 0; i < names.size(); ++i) {
    const auto found = std::ranges::find(element.properties, names[i], &PlyProperty::name);
    if (found == element.properties.end() || found->count_type) return std::nullopt;
    columns[i] = found - element.properties.begin();
  }
  return columns;
}

// Beyond bytes, programs differ in what they write for white, so the brightest value decides.
double WhiteOf(const std::vector<float>& values, const std::array<PlyType, 3>& types,
               PlyType type) {
  constexpr double kOvershoot = 1.5;  // Of filtered colours.
  float brightest = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const bool is_alike = types[i % 3].kind == type.kind && types[i % 3].bytes == type.bytes;
    if (is_alike && std::isfinite(values[i])) brightest = std::max(brightest, values[i]);
  }
  if (type.kind == PlyKind::kFloat && brightest <= kOvershoot) return 1;
  return brightest > kOvershoot * 255 ? 65535 : 255;
}

void Paint(const std::vector<float>& values, const std::array<PlyType, 3>& types,
           PointCloud& cloud) {
  for (std::size_t channel = 0; channel < 3; ++channel) {
    const double gain = 255 / WhiteOf(values, types, types[channel]);
    for (std::size_t i = 0; i < cloud.points.size(); ++i) {
      const double value = gain * values[3 * i + channel];
      cloud.points[i].rgb[channel] = value > 0 ? std::lround(std::min(value, 255.0)) : 0;
    }
  }
}

PointCloud ReadPlyVertices(PlyRows& rows, const PlyElement& element, const PlyColumns& position) {
  constexpr double kFarthestM = 1e5;  // Where a float's steps reach a centimetre.
  auto colour = FindPlyColumns(element, {"red", "green", "blue"});
  if (!colour) colour = FindPlyColumns(element, {"diffuse_red", "diffuse_green", "diffuse_blue"});
  PointCloud cloud{.coloured = colour.has_value()};
  std::vector<float> colours;
  while (rows.Next()) {
    const Vec3 p_world(rows[position[0]], rows[position[1]], rows[position[2]]);
    if (!p_world.allFinite()) continue;
    if (p_world.norm() > kFarthestM) {
      rows.Fail("more than 100 km from the origin; the cloud must be in metres and near it");
    }
    cloud.points.push_back({p_world.cast<float>()});
    for (std::size_t i = 0; colour && i < 3; ++i)
      colours.push_back(static_cast<float>(rows[(*colour)[i]]));
  }
  const auto type = [&](int channel) { return element.properties[(*colour)[channel]].type; };
  if (colour) Paint(colours, {type(0), type(1), type(2)}, cloud);
  return cloud;
}

}  // namespace

PointCloud ReadPly(const std::filesystem::path& path) {
  InputFile stream = OpenInputFile(path);
  PlyLines lines(stream, path);
  const PlyLayout layout = ReadPlyLayout(lines);
  const auto vertex = std::ranges::find(layout.elements, "vertex", &PlyElement::name);
  const std::optional<PlyColumns> position =
      vertex == layout.elements.end() ? std::nullopt : FindPlyColumns(*vertex, {"x", "y", "z"});
  if (!position) lines.Fail("the header has no element 'vertex' with properties x, y and z");

  PointCloud cloud;
  for (const PlyElement& element : layout.elements) {
    PlyRows rows(stream, lines, path, layout.format, element);
    if (&element == &*vertex) cloud = ReadPlyVertices(rows, element, *position);
    while (rows.Next()) {
      // Faces and the like are read only to pass them, and to notice a file that is cut off.
    }
  }
  if (cloud.points.empty()) throw InputError(path.string() + ": the cloud has no points");
  return cloud;
}

}  // namespace haltere
