#pragma once

#include <filesystem>

#include "haltere/apps/output/output_lock.h"

namespace haltere {

/// One file that another program writes, and that appears whole or not at all. Throws InputError.
class NewFile {
 public:
  /// A link is followed, and stays.
  explicit NewFile(const std::filesystem::path& file);

  /// Where to write until then. It is removed unless it is published.
  const std::filesystem::path& draft() const { return draft_; }
  void Publish() const;

 private:
  std::filesystem::path file_;
  std::filesystem::path draft_;
  OutputLock lock_;
};

}  // namespace haltere
