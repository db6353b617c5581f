#include <array>
#include <charconv>
#include <numeric>
#include <utility>

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/archives/archive.h"

namespace haltere {
namespace {

constexpr std::size_t kTarBlockBytes = 512;

/// The block before each member, as POSIX and GNU tar write it.
struct TarHeader {
  std::array<std::uint8_t, kTarBlockBytes> bytes = {};

  std::string Text(std::size_t at, std::size_t length) const {
    const auto field = std::span(bytes).subspan(at, length);
    return {field.begin(), std::ranges::find(field, 0)};
  }

  // In octal, or with the top bit set in base 256.
  std::uint64_t Number(std::size_t at, std::size_t length) const {
    std::uint64_t number = 0;
    if (bytes[at] >= 0x80) {
      for (std::size_t i = 1; i < length; ++i) number = number << 8U | bytes[at + i];
      return number;
    }
    for (const char digit : Text(at, length)) {
      if (digit >= '0' && digit <= '7') number = 8 * number + (digit - '0');
    }
    return number;
  }

  std::uint64_t Sum(std::size_t at, std::size_t length) const {
    const auto field = std::span(bytes).subspan(at, length);
    return std::accumulate(field.begin(), field.end(), std::uint64_t{0});
  }

  bool IsEnd() const { return Sum(0, kTarBlockBytes) == 0; }
  // The checksum counts its own field as blanks.
  bool IsSound() const { return Number(148, 8) == Sum(0, kTarBlockBytes) - Sum(148, 8) + 8 * ' '; }
  char type() const { return static_cast<char>(bytes[156]); }
  std::uint64_t size() const { return Number(124, 12); }
  std::int64_t changed_s() const { return static_cast<std::int64_t>(Number(136, 12)); }
  std::string target() const { return Text(157, 100); }
  std::string name() const {
    const bool has_prefix = Text(257, 6) == "ustar";
    return (has_prefix ? Text(345, 155) + '/' : "") + Text(0, 100);
  }
};

/// What earlier blocks say about the next member, where its header is too small.
struct TarExtension {
  std::optional<std::string> name;
  std::optional<std::string> target;
  std::optional<std::uint64_t> size;

  // Each record is "LENGTH KEY=VALUE\n".
  void ParsePax(std::string_view text) {
    while (!text.empty()) {
      std::size_t length = 0;
      const std::size_t digits =
          std::from_chars(text.data(), text.data() + text.size(), length).ptr - text.data();
      if (length < digits + 2 || length > text.size()) throw InputError("a pax header is damaged");
      const std::string_view record = text.substr(digits + 1, length - digits - 2);
      const std::string_view value = record.substr(record.find('=') + 1);
      if (record.starts_with("path=")) name = value;
      if (record.starts_with("linkpath=")) target = value;
      if (record.starts_with("size="))
        std::from_chars(value.data(), value.data() + value.size(), size.emplace());
      text.remove_prefix(length);
    }
  }

  void Read(char type, const ByteSource& data) {
    constexpr std::size_t kMostBytes = 1 << 20;
    if (data.size() > kMostBytes) throw InputError("an extended header is damaged");
    std::string text(data.size(), '\0');
    data.Read(0, {reinterpret_cast<std::uint8_t*>(text.data()), text.size()});
    if (type == 'x') ParsePax(text);
    if (type != 'x') (type == 'L' ? name : target) = text.substr(0, text.find('\0'));
  }
};

void AddTarMember(const TarHeader& header, const TarExtension& extension, const ByteSourcePtr& data,
                  Archive& archive) {
  const std::string name = extension.name.value_or(header.name());
  const std::string target = extension.target.value_or(header.target());
  const bool is_plain = header.type() == '0' || header.type() == '\0' || header.type() == '7';
  if (header.type() == '5' || (is_plain && name.ends_with('/'))) {
    archive.Add(name, {});
  } else if (is_plain) {
    archive.Add(name, {ArchiveMember::Kind::kFile, data->size(), header.changed_s(),
                       [data] { return data; }});
  } else if (header.type() == '1') {
    archive.Add(name, {.kind = ArchiveMember::Kind::kLink, .target = '/' + target});
  } else if (header.type() == '2') {
    archive.AddSymbolicLink(name, target);
  }
}

[[noreturn]] void FailForCutTar(const ByteSource& bytes) {
  throw InputError(fmt::format(
      "the archive is cut off after {} bytes; if it is a download, finish or repeat that",
      bytes.size()));
}

}  // namespace

Archive ReadTarArchive(const ByteSourcePtr& bytes) {
  Archive archive;
  TarExtension extension;
  for (std::uint64_t offset = 0;;) {
    if (offset + kTarBlockBytes > bytes->size()) FailForCutTar(*bytes);
    TarHeader header;
    bytes->Read(offset, header.bytes);
    if (header.IsEnd()) return archive;
    if (!header.IsSound()) {
      throw InputError(offset == 0 ? "is not an uncompressed tar archive"
                                   : fmt::format("the archive is damaged at byte {}", offset));
    }
    offset += kTarBlockBytes;
    const bool extends = header.type() == 'L' || header.type() == 'K' || header.type() == 'x';
    const std::uint64_t size = extends ? header.size() : extension.size.value_or(header.size());
    if (size > bytes->size() - offset) FailForCutTar(*bytes);
    const ByteSourcePtr data = SliceOfBytes(bytes, offset, size);
    extends ? extension.Read(header.type(), *data)
            : AddTarMember(header, std::exchange(extension, {}), data, archive);
    offset += (size + kTarBlockBytes - 1) / kTarBlockBytes * kTarBlockBytes;
  }
}

}  // namespace haltere
