#include "haltere/apps/output/result_store.h"

#include <nlohmann/json.hpp>

#include "haltere/core/errors.h"
#include "haltere/datasets/text/output_file.h"

namespace haltere {
namespace {

// No run of failures may push the last success out of earlier-run/.
bool Supersedes(const StoredStatus& later, const StoredStatus& earlier) {
  return later.Succeeded() || (!earlier.Succeeded() && later.poses >= earlier.poses);
}

}  // namespace

ResultStore::ResultStore(std::filesystem::path folder, ResultLayout layout)
    : folder_(std::move(folder)),
      layout_(std::move(layout)),
      unspared_(layout_),
      lock_(OutputLock::OnFolder(folder_)) {}

ResultStore::~ResultStore() {
  try {
    if (is_writing_) PutBack();
  } catch (const InputError&) {
    return;  // As after a kill, the earlier result stays in earlier-run/.
  }
}

void ResultStore::Spare(const Paths& names) {
  for (const std::filesystem::path& name : names) std::erase(unspared_.files, name);
}

void ResultStore::Protect(const Paths& inputs, const Warn& warn) const {
  ProtectUsersFiles(unspared_, folder_, inputs, warn);
}

void ResultStore::Begin(const nlohmann::ordered_json& status) {
  SetAside();
  is_writing_ = true;
  WriteStatus(status);
}

void ResultStore::WriteStatus(nlohmann::ordered_json status) const {
  status["checksums"] = ChecksumsOfResult(unspared_, folder_);
  WriteWholeFile(folder_ / layout_.status_file, status.dump(2) + '\n');
}

void ResultStore::Conclude(bool succeeded) {
  is_writing_ = false;
  if (!succeeded) return;
  Discard(kFailedRunFolder);
  Discard(kEarlierRunFolder);
}

void ResultStore::SetAside() const {
  const std::optional<StoredStatus> latest = ReadStoredStatus(folder_ / layout_.status_file);
  if (!latest) return;
  const std::optional<StoredStatus> earlier =
      ReadStoredStatus(folder_ / kEarlierRunFolder / layout_.status_file);
  const char* below =
      !earlier || Supersedes(*latest, *earlier) ? kEarlierRunFolder : kFailedRunFolder;
  // Files without their status file are those that a killed command had moved so far.
  if (IsPlainFile(folder_ / below / layout_.status_file)) Discard(below);
  MoveResult(unspared_, folder_, folder_ / below);
}

void ResultStore::PutBack() const {
  const std::filesystem::path earlier = folder_ / kEarlierRunFolder;
  if (!IsPlainFile(earlier / layout_.status_file)) return;
  try {
    Discard(kFailedRunFolder);
    MoveResult(unspared_, folder_, folder_ / kFailedRunFolder);
  } catch (const InputError&) {
    RemoveResult(unspared_, folder_);  // A full disk has no room for another folder.
  }
  MovePath(earlier / layout_.status_file, folder_ / layout_.status_file);
  MoveResult(unspared_, earlier, folder_);
  std::error_code not_empty;
  remove(earlier, not_empty);
}

void ResultStore::Discard(const char* below) const {
  RemoveResult(layout_, folder_ / below);
  std::error_code not_empty;
  remove(folder_ / below, not_empty);
}

}  // namespace haltere
