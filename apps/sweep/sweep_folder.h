#pragma once

#include "haltere/apps/output/draft_folder.h"

namespace haltere {

/// Lists the files in figures/ that a sweep wrote, so that the next removes none of the user's.
constexpr const char* kFigureList = "figures/.written";

/// The locked folder of a sweep or a comparison. Its tables, figures and report are replaced
/// together; the jobs below it are tasks, and look after themselves. Throws InputError.
class SweepFolder {
 public:
  /// Refuses a folder in which the tables would replace anything but an earlier sweep's.
  explicit SweepFolder(const std::filesystem::path& folder,
                       OutputLock::Mode mode = OutputLock::Mode::kExclusive);

  const std::filesystem::path& draft() const { return output_.draft(); }
  void Publish() const { output_.Publish(EarlierFiles()); }

 private:
  Paths EarlierFiles() const;

  DraftFolder output_;
};

}  // namespace haltere
