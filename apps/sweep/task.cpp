#include "haltere/apps/sweep/task.h"

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <iostream>

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include "haltere/apps/output/output_lock.h"
#include "haltere/apps/run/result_layout.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/datasets/text/output_file.h"

namespace haltere {
namespace {

/// Holds the fingerprint, and then the size and name of each file beside it.
constexpr const char* kStampName = "fingerprint";

class Descriptor {
 public:
  explicit Descriptor(const std::filesystem::path& path)
      : path_(path), id_(open(path.c_str(), O_RDONLY)) {
    Check(id_, "open");
  }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { close(id_); }

  void WaitUntilOnDisk() const { Check(fsync(id_), "write"); }

 private:
  void Check(int result, std::string_view action) const {
    if (result >= 0) return;
    throw InputError(fmt::format("{}: cannot {}: {}", path_.string(), action,
                                 std::generic_category().message(errno)));
  }

  std::filesystem::path path_;
  int id_;
};

std::filesystem::path HiddenSibling(const std::filesystem::path& folder, std::string_view kind) {
  return folder.parent_path() / fmt::format(".{}.{}", folder.filename().string(), kind);
}

void Seal(const std::filesystem::path& folder, const std::string& fingerprint) {
  std::string stamp = fingerprint + '\n';
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (!entry.is_regular_file()) continue;
    stamp += fmt::format("{} {}\n", entry.file_size(), entry.path().filename().string());
  }
  WriteWholeFile(folder / kStampName, stamp);
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    if (entry.is_regular_file()) Descriptor(entry.path()).WaitUntilOnDisk();
  }
}

/// Carries over the files that are neither in the folder's stamp nor a run's.
void KeepUsersFiles(const std::filesystem::path& folder, const std::filesystem::path& partial) {
  Paths written = RunLayout().files;
  std::ifstream stamp(folder / kStampName);
  for (std::string word; stamp >> word;) written.emplace_back(word);
  for (const std::filesystem::path& file : ListFolder(folder)) {
    const std::filesystem::path name = file.filename();
    if (IsPlainFile(file) && std::ranges::count(written, name) == 0 && !IsTaken(partial / name))
      std::filesystem::copy_file(file, partial / name);
  }
}

void ProduceAndPublish(const Task& task, const std::filesystem::path& partial) {
  const std::filesystem::path outdated = HiddenSibling(task.folder, "outdated");
  std::filesystem::remove_all(outdated);
  std::filesystem::remove_all(partial);
  CreateFolders(partial);
  task.produce(partial);
  Seal(partial, task.fingerprint);
  KeepUsersFiles(task.folder, partial);
  if (PathExists(task.folder)) std::filesystem::rename(task.folder, outdated);
  std::filesystem::rename(partial, task.folder);
  std::filesystem::remove_all(outdated);
}

}  // namespace

std::optional<std::string> Task::StoredFingerprint() const {
  std::ifstream stamp(folder / kStampName);
  std::string stored;
  if (!(stamp >> stored)) return std::nullopt;
  std::error_code ignored;
  std::string file;
  for (std::uintmax_t size = 0; stamp >> size >> file;) {
    if (std::filesystem::file_size(folder / file, ignored) != size) return std::nullopt;
  }
  return stored;
}

void Task::Complete() const {
  const OutputLock lock =
      OutputLock::ByFile(HiddenSibling(folder, "lock"), folder, OutputLock::Mode::kQueued);
  if (IsDone()) return;
  RemoveFile(HiddenSibling(folder, "failure"));
  for (const TaskPtr& input : inputs) {
    if (input->IsDone()) continue;
    throw InputError(fmt::format("{} failed: {}", input->name, input->ReadFailure().reason));
  }
  if (PathExists(folder) && !PathExists(folder / kStampName)) {
    throw InputError(folder.string() + ": exists and is not a sweep's; move it away");
  }
  const std::filesystem::path partial = HiddenSibling(folder, "partial");
  std::error_code ignored;
  try {
    ProduceAndPublish(*this, partial);
  } catch (...) {
    std::filesystem::remove_all(partial, ignored);  // It may be what fills the disk.
    throw;
  }
}

void Task::NoteFailure(const TaskFailure& failure) const {
  try {
    WriteWholeFile(HiddenSibling(folder, "failure"),
                   fmt::format("{}\n{}\n{}\n", fingerprint, failure.status, failure.reason));
  } catch (const InputError& error) {
    std::cerr << fmt::format("warning: {}\n", error.what());
  }
}

TaskFailure Task::ReadFailure() const {
  std::ifstream note(HiddenSibling(folder, "failure"));
  std::string noted_fingerprint;
  TaskFailure failure;
  std::getline(note >> noted_fingerprint >> failure.status >> std::ws, failure.reason);
  return noted_fingerprint == fingerprint ? failure : TaskFailure{"missing", "it has not finished"};
}

}  // namespace haltere
