#pragma once

#include <filesystem>

#include "haltere/apps/output/draft_folder.h"

namespace haltere {

/// Fills a new or empty folder, whose contents appear whole or not at all. Throws InputError.
class NewFolder {
 public:
  explicit NewFolder(std::filesystem::path folder);

  /// Where to write until then. Whatever is not published is removed.
  const std::filesystem::path& draft() const { return output_.draft(); }
  void Publish() const { output_.Publish(); }

 private:
  DraftFolder output_;
};

}  // namespace haltere
