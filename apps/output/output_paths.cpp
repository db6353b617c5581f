#include "haltere/apps/output/output_paths.h"

#include "haltere/core/errors.h"
#include "haltere/datasets/text/output_file.h"

namespace haltere {

bool IsPlainFile(const std::filesystem::path& path) {
  std::error_code ignored;
  return is_regular_file(symlink_status(path, ignored));
}

bool IsTaken(const std::filesystem::path& path) {
  std::error_code ignored;
  return exists(symlink_status(path, ignored));
}

bool IsSameFile(const std::filesystem::path& a, const std::filesystem::path& b) {
  std::error_code ignored;
  return equivalent(a, b, ignored);
}

bool LiesIn(const std::filesystem::path& path, const std::filesystem::path& folder) {
  std::error_code ignored;
  for (std::filesystem::path part = weakly_canonical(absolute(path, ignored), ignored);
       part.has_relative_path(); part = part.parent_path()) {
    if (IsSameFile(part, folder)) return true;
  }
  return false;
}

void MovePath(const std::filesystem::path& from, const std::filesystem::path& to) {
  if (to.has_parent_path()) CreateFolders(to.parent_path());
  std::error_code error;
  rename(from, to, error);
  if (error) throw InputError(to.string() + ": cannot write: " + error.message());
}

void RefuseToReplace(const std::filesystem::path& path) {
  throw InputError(path.string() +
                   ": would be replaced, and is no part of an earlier result of this command; move "
                   "it away, or write elsewhere");
}

}  // namespace haltere
