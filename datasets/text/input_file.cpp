#include "haltere/datasets/text/input_file.h"

#include <algorithm>
#include <cerrno>
#include <fstream>

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/archives/member_buffer.h"

namespace haltere {

InputFile& InputFile::operator=(InputFile&& other) noexcept {
  swap(other);
  buffer_.swap(other.buffer_);
  set_rdbuf(buffer_.get());
  other.set_rdbuf(other.buffer_.get());
  return *this;
}

InputFile OpenInputFile(const std::filesystem::path& path) {
  const ArchiveMemberPtr member = FindInArchive(path);
  std::error_code ignored;
  if (member ? member->kind == ArchiveMember::Kind::kFolder
             : std::filesystem::is_directory(path, ignored)) {
    throw InputError(path.string() + ": expected a file, found a folder");
  }
  if (member) {
    InputFile file(MemberBuffer(member, path));
    file.exceptions(std::ios::badbit);  // Or the stream would swallow the buffer's error.
    return file;
  }
  auto buffer = std::make_unique<std::filebuf>();
  if (buffer->open(path, std::ios::in | std::ios::binary) == nullptr) {
    const std::string reason = std::generic_category().message(errno == ENOTDIR ? ENOENT : errno);
    throw InputError(path.string() + ": cannot open: " + reason);
  }
  return InputFile(std::move(buffer));
}

bool PathExists(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored) || FindInArchive(path) != nullptr;
}

bool IsFolder(const std::filesystem::path& path) {
  if (HasArchiveEnding(path)) return PathExists(path);
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) return true;
  return FindFolderInArchive(path) != nullptr;
}

std::optional<std::uintmax_t> FileSize(const std::filesystem::path& path) {
  if (const ArchiveMemberPtr member = FindInArchive(path))
    return member->kind == ArchiveMember::Kind::kFile ? std::optional(member->size) : std::nullopt;
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  return error ? std::nullopt : std::optional(size);
}

std::string FileVersion(const std::filesystem::path& path) {
  if (const ArchiveMemberPtr member = FindInArchive(path)) {
    // A zip's times are local ones, which would differ between the machines of a cluster.
    return fmt::format("{} {}", member->size, member->crc ? *member->crc : member->changed_s);
  }
  std::error_code ignored;
  return fmt::format("{} {}", std::filesystem::file_size(path, ignored),
                     std::filesystem::last_write_time(path, ignored).time_since_epoch().count());
}

std::vector<std::filesystem::path> ListFolder(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> paths;
  if (const ArchiveMemberPtr member = FindFolderInArchive(folder)) {
    for (const std::string& name : member->children) paths.push_back(folder / name);
    return paths;
  }
  std::error_code unreadable;
  for (std::filesystem::directory_iterator entry(folder, unreadable), end; entry != end;
       entry.increment(unreadable))
    paths.push_back(entry->path());
  std::ranges::sort(paths);
  return paths;
}

}  // namespace haltere
