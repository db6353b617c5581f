#include "haltere/apps/new_folder.h"

#include <vector>

#include "haltere/core/errors.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/datasets/text/output_file.h"

namespace haltere {

NewFolder::NewFolder(std::filesystem::path folder)
    : folder_(std::move(folder)), draft_(folder_ / ".partial"), existed_(PathExists(folder_)) {
  std::error_code error;
  if (existed_ && !std::filesystem::is_empty(folder_, error))
    throw InputError(folder_.string() + " is not empty; choose another --out");
  CreateFolders(draft_);
}

NewFolder::~NewFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(draft_, ignored);
  if (!existed_) std::filesystem::remove(folder_, ignored);  // Only an empty one goes.
}

void NewFolder::Publish() const {
  const std::vector<std::filesystem::path> entries(std::filesystem::directory_iterator{draft_}, {});
  for (const std::filesystem::path& entry : entries) {
    std::error_code error;
    std::filesystem::rename(entry, folder_ / entry.filename(), error);
    if (error) throw InputError(folder_.string() + ": cannot write: " + error.message());
  }
}

}  // namespace haltere
