#pragma once

#include <filesystem>

namespace haltere {

/// Fills a new or empty folder, whose contents appear whole or not at all. Throws InputError.
class NewFolder {
 public:
  explicit NewFolder(std::filesystem::path folder);
  NewFolder(const NewFolder&) = delete;
  NewFolder& operator=(const NewFolder&) = delete;
  /// Removes whatever was not published.
  ~NewFolder();

  /// Where to write until then.
  const std::filesystem::path& draft() const { return draft_; }
  void Publish() const;

 private:
  std::filesystem::path folder_;
  std::filesystem::path draft_;
  bool existed_;
};

}  // namespace haltere
