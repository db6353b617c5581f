#include "haltere/apps/output/new_file.h"

#include "haltere/apps/output/checksum.h"
#include "haltere/apps/output/output_paths.h"
#include "haltere/core/errors.h"

namespace haltere {
namespace {

std::filesystem::path ResolvedFile(const std::filesystem::path& file) {
  std::error_code error;
  std::filesystem::path resolved = weakly_canonical(absolute(file), error);
  if (error) throw InputError(file.string() + ": cannot write: " + error.message());
  if (!resolved.has_filename() || is_directory(resolved, error))
    throw InputError(file.string() + ": expected a file, found a folder");
  return resolved;
}

// The file's own name may already be as long as a name can be.
std::filesystem::path DraftOf(const std::filesystem::path& file) {
  const std::string name = file.filename();
  return file.parent_path() / ('.' + Checksum().Add<char>(name).Text() + ".partial");
}

}  // namespace

NewFile::NewFile(const std::filesystem::path& file)
    : file_(ResolvedFile(file)), draft_(DraftOf(file_)), lock_(OutputLock::ByFile(draft_, file)) {}

void NewFile::Publish() const { MovePath(draft_, file_); }

}  // namespace haltere
