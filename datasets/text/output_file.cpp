#include "haltere/datasets/text/output_file.h"

#include <cerrno>

#include "haltere/core/errors.h"

namespace haltere {
namespace {

void ThrowIfFailed(const std::error_code& error, const std::filesystem::path& path,
                   const char* action) {
  if (error) throw InputError(path.string() + ": cannot " + action + ": " + error.message());
}

}  // namespace

OutputFile::OutputFile(std::filesystem::path path) : path_(std::move(path)) {
  if (path_.has_parent_path()) CreateFolders(path_.parent_path());
  file_.reset(std::fopen(path_.c_str(), "wb"));
  Check(file_ != nullptr);
}

void OutputFile::Write(std::string_view bytes) {
  Check(std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) == bytes.size());
}

void OutputFile::RewriteStart(std::string_view bytes) {
  Check(std::fseek(file_.get(), 0, SEEK_SET) == 0);
  Write(bytes);
  Check(std::fseek(file_.get(), 0, SEEK_END) == 0);
}

void OutputFile::Flush() { Check(std::fflush(file_.get()) == 0); }

void OutputFile::Close() { Check(std::fclose(file_.release()) == 0); }

void OutputFile::Check(bool succeeded) const {
  if (!succeeded)
    ThrowIfFailed({errno != 0 ? errno : EIO, std::generic_category()}, path_, "write");
}

void WriteWholeFile(const std::filesystem::path& path, std::string_view bytes) {
  const std::filesystem::path partial = path.string() + ".partial";
  std::error_code error;
  try {
    OutputFile file(partial);
    file.Write(bytes);
    file.Close();
    std::filesystem::rename(partial, path, error);
    ThrowIfFailed(error, path, "write");
  } catch (const InputError&) {
    std::filesystem::remove(partial, error);
    throw;
  }
}

void CreateFolders(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  ThrowIfFailed(error, folder, "create this folder");
}

void RemoveFile(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::remove(path, error);
  ThrowIfFailed(error, path, "remove");
}

}  // namespace haltere
