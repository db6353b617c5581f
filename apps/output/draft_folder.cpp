#include "haltere/apps/output/draft_folder.h"

#include <fstream>

#include "haltere/core/errors.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/datasets/text/output_file.h"

namespace haltere {
namespace {

constexpr const char* kOutdatedFolder = "outdated";
/// Names what is being moved up, each name ended by a zero. Its removal completes a publication.
constexpr const char* kJournalFile = "journal";

/// The fewest paths within `from` whose renaming merges it into `to`.
Paths MovesThatMerge(const std::filesystem::path& from, const std::filesystem::path& to) {
  Paths moves;
  for (const std::filesystem::path& entry : ListFolder(from)) {
    const std::filesystem::path name = entry.filename();
    std::error_code ignored;
    if (is_directory(symlink_status(entry, ignored)) && is_directory(to / name, ignored)) {
      for (const std::filesystem::path& inner : MovesThatMerge(entry, to / name))
        moves.push_back(name / inner);
    } else {
      moves.push_back(name);
    }
  }
  return moves;
}

void RemoveTree(const std::filesystem::path& path) {
  std::error_code error;
  remove_all(path, error);
  if (error) throw InputError(path.string() + ": cannot remove: " + error.message());
}

}  // namespace

DraftFolder::DraftFolder(std::filesystem::path folder, OutputLock::Mode mode)
    : folder_(folder.empty() ? "." : std::move(folder)),

      work_(folder_ / ".haltere.partial"),
      draft_(work_ / "draft"),
      folder_lock_(OutputLock::OnFolder(folder_, mode)),
      work_lock_(OutputLock::OnFolder(work_)) {
  RollBack();
  CreateFolders(draft_);
}

DraftFolder::~DraftFolder() {
  try {
    RollBack();
    RemoveFile(work_);
  } catch (const InputError&) {
    return;  // The next command here tries again.
  }
}

Paths DraftFolder::Entries() const {
  Paths entries = ListFolder(folder_);
  std::erase(entries, work_);
  return entries;
}

void DraftFolder::Publish(const Paths& outdated) const {
  for (const std::filesystem::path& name : outdated) {
    if (IsTaken(folder_ / name)) MovePath(folder_ / name, work_ / kOutdatedFolder / name);
  }
  const Paths moves = MovesThatMerge(draft_, folder_);
  std::string journal;
  for (const std::filesystem::path& name : moves) {
    if (IsTaken(folder_ / name)) RefuseToReplace(folder_ / name);
    journal += name.string() + '\0';
  }
  WriteWholeFile(work_ / kJournalFile, journal);
  for (const std::filesystem::path& name : moves) MovePath(draft_ / name, folder_ / name);
  // From here on, nothing of the earlier output can come back beside the new one.
  if (IsTaken(work_ / kOutdatedFolder)) MovePath(work_ / kOutdatedFolder, work_ / "discarded");
  RemoveFile(work_ / kJournalFile);
}

void DraftFolder::RollBack() const {
  std::ifstream journal(work_ / kJournalFile);
  for (std::string name; std::getline(journal, name, '\0');) {
    if (!IsTaken(draft_ / name) && IsTaken(folder_ / name) && LiesIn(folder_ / name, folder_))
      MovePath(folder_ / name, draft_ / name);
  }
  journal.close();
  RemoveFile(work_ / kJournalFile);
  for (const std::filesystem::path& name : MovesThatMerge(work_ / kOutdatedFolder, folder_)) {
    if (!IsTaken(folder_ / name)) MovePath(work_ / kOutdatedFolder / name, folder_ / name);
  }
  for (const std::filesystem::path& entry : ListFolder(work_)) RemoveTree(entry);
}

}  // namespace haltere
