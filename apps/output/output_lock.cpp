#include "haltere/apps/output/output_lock.h"

#include <cerrno>
#include <chrono>
#include <thread>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/datasets/text/output_file.h"

namespace haltere {
namespace {

[[noreturn]] void FailToLock(const std::filesystem::path& path, int error) {
  throw InputError(
      fmt::format("{}: cannot lock: {}", path.string(), std::generic_category().message(error)));
}

int LockOperation(OutputLock::Mode mode) {
  if (mode == OutputLock::Mode::kQueued) return LOCK_EX;
  return (mode == OutputLock::Mode::kShared ? LOCK_SH : LOCK_EX) | LOCK_NB;
}

}  // namespace

OutputLock OutputLock::OnFolder(const std::filesystem::path& folder, Mode mode) {
  return {folder.empty() ? "." : folder, true, folder, mode};
}

OutputLock OutputLock::ByFile(const std::filesystem::path& file,
                              const std::filesystem::path& output, Mode mode) {
  return {std::filesystem::absolute(file), false, output, mode};
}

OutputLock::OutputLock(std::filesystem::path path, bool is_folder,
                       const std::filesystem::path& output, Mode mode)
    : path_(std::move(path)),
      is_folder_(is_folder),
      removes_path_(mode != Mode::kShared && !(is_folder && PathExists(path_))) {
  // A command that was just killed, and its workers, take a moment to let go.
  constexpr std::chrono::milliseconds kPause(10);
  constexpr int kTries = 100;
  for (int tries = 1; !TryToTake(mode); ++tries) {
    if (mode == Mode::kQueued) continue;
    if (tries == kTries) {
      throw InputError(output.string() +
                       ": another command is writing here; wait for it, or write elsewhere");
    }
    std::this_thread::sleep_for(kPause);
  }
}

OutputLock::~OutputLock() {
  std::error_code not_empty;
  if (removes_path_ && IsStillAtPath()) std::filesystem::remove(path_, not_empty);
  flock(descriptor_, LOCK_UN);  // A forked process may still hold a copy of the descriptor.
  close(descriptor_);
}

bool OutputLock::TryToTake(Mode mode) {
  CreateFolders(is_folder_ ? path_ : path_.parent_path());
  descriptor_ =
      open(path_.c_str(), O_CLOEXEC | (is_folder_ ? O_DIRECTORY : O_RDWR | O_CREAT), 0666);
  if (descriptor_ < 0) {
    if (errno == ENOENT && is_folder_) return false;
    throw InputError(fmt::format("{}: cannot write: {}", path_.string(),
                                 std::generic_category().message(errno)));
  }
  const int error = flock(descriptor_, LockOperation(mode)) == 0 ? 0 : errno;
  if (error == 0 && IsStillAtPath()) return true;
  const bool is_busy = error == 0 || error == EWOULDBLOCK || error == EINTR || error == ESTALE;
  // A file system without locks still serves one command at a time, but no queue.
  if (!is_busy && mode != Mode::kQueued) return true;
  close(descriptor_);
  if (!is_busy) FailToLock(path_, error);
  return false;
}

bool OutputLock::IsStillAtPath() const {
  struct stat held = {};
  struct stat named = {};
  return fstat(descriptor_, &held) == 0 && stat(path_.c_str(), &named) == 0 &&
         held.st_dev == named.st_dev && held.st_ino == named.st_ino;
}

}  // namespace haltere
