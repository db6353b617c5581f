#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace haltere {

/// Why a task has no results.
struct TaskFailure {
  std::string status;  ///< "error", "crashed" or "missing".
  std::string reason;
};

/// Work that fills one folder. The folder appears whole or not at all, and the file system alone
/// holds the task's state, so any process on any machine may take it up.
struct Task {
  std::string name;
  std::filesystem::path folder;
  /// Of everything that the results depend on. Results with another one are out of date.
  std::string fingerprint;
  std::vector<std::shared_ptr<const Task>> inputs;  ///< Must be done first.
  std::function<void(const std::filesystem::path& empty_folder)> produce;

  bool IsDone() const { return StoredFingerprint() == fingerprint; }
  /// That of the results in the folder, if they are whole.
  std::optional<std::string> StoredFingerprint() const;

  /// Waits while another process is at this task, and then does it unless it is done. Throws
  /// InputError, or whatever `produce` throws.
  void Complete() const;

  /// Leaves a note beside the folder, if the disk allows.
  void NoteFailure(const TaskFailure& failure) const;
  /// "missing" unless a note with this fingerprint says more.
  TaskFailure ReadFailure() const;
};

using TaskPtr = std::shared_ptr<const Task>;

}  // namespace haltere
