#pragma once

#include "haltere/apps/output/output_lock.h"
#include "haltere/apps/output/output_paths.h"

namespace haltere {

/// An output that appears whole or not at all. It is written into a hidden folder within the locked
/// one, and then moved up. Throws InputError.
class DraftFolder {
 public:
  /// Undoes what a killed command left. With a shared lock there is still only one draft.
  explicit DraftFolder(std::filesystem::path folder,
                       OutputLock::Mode mode = OutputLock::Mode::kExclusive);
  DraftFolder(const DraftFolder&) = delete;
  DraftFolder& operator=(const DraftFolder&) = delete;
  /// Removes whatever was not published.
  ~DraftFolder();

  const std::filesystem::path& folder() const { return folder_; }
  /// Where to write until then.
  const std::filesystem::path& draft() const { return draft_; }
  /// What the folder holds besides the draft.
  Paths Entries() const;

  /// Puts the draft in the place of `outdated`, which are paths within the folder. It refuses to
  /// replace anything else.
  void Publish(const Paths& outdated = {}) const;

 private:
  void RollBack() const;

  std::filesystem::path folder_;

  std::filesystem::path work_;  ///< Holds the draft, and what Publish needs to be undone.
  std::filesystem::path draft_;
  OutputLock folder_lock_;
  OutputLock work_lock_;
};

}  // namespace haltere
