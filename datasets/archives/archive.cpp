#include "haltere/datasets/archives/archive.h"

#include <algorithm>
#include <utility>
#include <vector>

#include <libdeflate.h>

#include "haltere/core/errors.h"

namespace haltere {
namespace {

std::string MemberName(const std::string& folder, const std::string& part) {
  return folder.empty() ? part : folder + '/' + part;
}

// Empty for a member that is to be left out.
std::vector<std::string> PartsOfMemberName(std::string name) {
  constexpr std::size_t kMostParts = 64;
  std::ranges::replace(name, '\\', '/');  // As some Windows programs write it.
  std::vector<std::string> parts;
  for (const std::filesystem::path& path : std::filesystem::path(name).relative_path()) {
    const std::string& part = path.native();
    if (part == ".." || part == "__MACOSX" || part.starts_with("._") || parts.size() == kMostParts)
      return {};
    if (!part.empty() && part != ".") parts.push_back(part);
  }
  return parts;
}

void InflateWhole(const ByteSource& deflated, std::span<std::uint8_t> bytes) {
  // Deflate adds a few bytes to each block, so a larger size is a lie that would cost memory.
  if (deflated.size() > 2 * bytes.size() + 1024) throw InputError("its stated size is damaged");
  std::vector<std::uint8_t> input(deflated.size());
  deflated.Read(0, input);
  const std::unique_ptr<libdeflate_decompressor, decltype(&libdeflate_free_decompressor)> inflater(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  if (!inflater) throw std::bad_alloc();
  if (libdeflate_deflate_decompress(inflater.get(), input.data(), input.size(), bytes.data(),
                                    bytes.size(), nullptr) != LIBDEFLATE_SUCCESS)
    throw InputError("the compressed data is damaged");
}

}  // namespace

ByteSourcePtr ArchiveMember::Open() const {
  return is_deflated ? InflatedBytes(stored(), size) : stored();
}

void ArchiveMember::ReadWhole(std::span<std::uint8_t> bytes) const {
  if (bytes.empty()) return;
  is_deflated ? InflateWhole(*stored(), bytes) : stored()->Read(0, bytes);
  if (crc) RequireCrc(libdeflate_crc32(0, bytes.data(), bytes.size()));
}

void ArchiveMember::RequireCrc(std::uint32_t found) const {
  if (crc && found != *crc) throw InputError("its checksum is wrong, so the archive is damaged");
}

void Archive::Add(std::string name, ArchiveMember member) {
  const std::vector<std::string> parts = PartsOfMemberName(std::move(name));
  if (parts.empty()) return;
  std::string path;
  for (const std::string& part : parts) {
    members_[path].children.insert(part);
    path = MemberName(path, part);
  }
  // As on unpacking, a later file replaces an earlier one, and a folder keeps what it holds.
  ArchiveMember& place = members_[path];
  if (place.children.empty()) place = std::move(member);
}

void Archive::AddSymbolicLink(std::string name, const std::string& target) {
  if (!target.starts_with('/'))
    Add(std::move(name), {.kind = ArchiveMember::Kind::kLink, .target = target});
}

std::optional<std::string> Archive::Follow(std::string folder,
                                           const std::filesystem::path& path) const {
  int links_left = 40;  // As Linux allows.
  return Follow(std::move(folder), path, links_left);
}

std::optional<std::string> Archive::Follow(std::string folder, const std::filesystem::path& path,
                                           int& links_left) const {
  std::optional<std::string> name = path.is_absolute() ? "" : std::move(folder);
  for (const std::filesystem::path& part : path.relative_path()) {
    if (part.empty() || part == ".") continue;
    if (part == "..") {
      if (name->empty()) return std::nullopt;
      name = std::filesystem::path(*name).parent_path();
      continue;
    }
    const auto found = members_.find(MemberName(*name, part));
    if (found == members_.end()) return std::nullopt;
    if (found->second.kind != ArchiveMember::Kind::kLink) {
      name = found->first;
      continue;
    }
    name = links_left-- > 0 ? Follow(*name, found->second.target, links_left) : std::nullopt;
    if (!name) return std::nullopt;
  }
  return name;
}

}  // namespace haltere
