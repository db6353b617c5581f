#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <string_view>

namespace haltere {

/// A file being written. Every failure is an InputError with the path and the system's reason.
class OutputFile {
 public:
  /// Creates the folders above it, and replaces a file that exists.
  explicit OutputFile(std::filesystem::path path);

  void Write(std::string_view bytes);
  /// Overwrites the first bytes of the file; later writes go on at its end.
  void RewriteStart(std::string_view bytes);
  /// Hands what was written to the system, so that it outlives the process.
  void Flush();
  /// The last call. Without it, a failure to write the last bytes goes unnoticed.
  void Close();

 private:
  void Check(bool succeeded) const;

  std::filesystem::path path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
};

/// Afterwards the file holds either all of `bytes` or what it held before.
void WriteWholeFile(const std::filesystem::path& path, std::string_view bytes);

void CreateFolders(const std::filesystem::path& folder);

/// Does nothing if there is no such file.
void RemoveFile(const std::filesystem::path& path);

}  // namespace haltere
