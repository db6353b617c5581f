#pragma once

#include <filesystem>
#include <istream>
#include <memory>
#include <optional>
#include <vector>

// Files and folders to read, on the disk or inside zip and tar archives. Each function throws
// InputError if the path leads through a damaged archive.
namespace haltere {

/// A file's bytes. Damage inside an archive throws InputError from the read that meets it.
class InputFile : public std::istream {
 public:
  explicit InputFile(std::unique_ptr<std::streambuf> buffer)
      : std::istream(buffer.get()), buffer_(std::move(buffer)) {}
  InputFile(InputFile&& other) noexcept : std::istream(nullptr) { *this = std::move(other); }
  InputFile& operator=(InputFile&& other) noexcept;
  ~InputFile() override = default;

 private:
  std::unique_ptr<std::streambuf> buffer_;
};

/// Throws InputError with the path and the system's reason.
InputFile OpenInputFile(const std::filesystem::path& path);

/// False also where the system refuses to say.
bool PathExists(const std::filesystem::path& path);
/// An archive counts as a folder, and is not opened to answer.
bool IsFolder(const std::filesystem::path& path);
/// Empty for a folder, a pipe, or nothing.
std::optional<std::uintmax_t> FileSize(const std::filesystem::path& path);
/// A text that changes when the file does, found without reading it.
std::string FileVersion(const std::filesystem::path& path);
/// What a folder holds, in the order of the names. Empty if it cannot be listed.
std::vector<std::filesystem::path> ListFolder(const std::filesystem::path& folder);

}  // namespace haltere
