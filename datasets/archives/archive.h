#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>

#include "haltere/datasets/archives/byte_source.h"

namespace haltere {

/// A file, a folder or a link in an archive. Its InputErrors name no path.
struct ArchiveMember {
  enum class Kind { kFolder, kFile, kLink };

  Kind kind = Kind::kFolder;
  std::uint64_t size = 0;
  std::int64_t changed_s = 0;
  std::function<ByteSourcePtr()> stored;  ///< A file's bytes as the archive has them.
  bool is_deflated = false;
  std::optional<std::uint32_t> crc;
  std::string target;              ///< Of a link: from its folder, or with '/' from the top.
  std::set<std::string> children;  ///< Of a folder.

  /// For reading in parts, which leaves the checksum to the caller.
  ByteSourcePtr Open() const;
  /// Much faster. `bytes` has the member's size.
  void ReadWhole(std::span<std::uint8_t> bytes) const;
  void RequireCrc(std::uint32_t found) const;
};

/// The tree of an archive's members. A name is a path from the top, which itself is "".
class Archive {
 public:
  /// Also adds the folders above it. Leaves out what macOS adds, and names that lead outside.
  void Add(std::string name, ArchiveMember member);
  /// Makes a link of it, unless the target is outside the archive.
  void AddSymbolicLink(std::string name, const std::string& target);

  const ArchiveMember& At(const std::string& name) const { return members_.at(name); }
  /// The name of the member that `path` leads to from `folder`, through any links.
  std::optional<std::string> Follow(std::string folder, const std::filesystem::path& path) const;

 private:
  std::optional<std::string> Follow(std::string folder, const std::filesystem::path& path,
                                    int& links_left) const;

  std::map<std::string, ArchiveMember> members_ = {{"", {}}};
};

/// These read only the list of members. They throw an InputError that names no path.
Archive ReadZipArchive(const ByteSourcePtr& bytes);
Archive ReadTarArchive(const ByteSourcePtr& bytes);

}  // namespace haltere
