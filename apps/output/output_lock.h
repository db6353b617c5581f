#pragma once

#include <filesystem>

namespace haltere {

/// Keeps other commands, and other threads, away from an output. The system lets go of it however
/// the process ends. Throws InputError, also if the output is in use.
class OutputLock {
 public:
  enum class Mode {
    kExclusive,
    kShared,  ///< With others of this mode.
    kQueued,  ///< Exclusive, after waiting for as long as it takes.
  };

  /// Locks the folder itself, so it adds no file. A folder that it had to create goes again if it
  /// stays empty.
  static OutputLock OnFolder(const std::filesystem::path& folder, Mode mode = Mode::kExclusive);
  /// Locks `output` by way of `file`, which it creates and at the end removes. Unlike a folder's
  /// lock, a network file system shows this one to other machines.
  static OutputLock ByFile(const std::filesystem::path& file, const std::filesystem::path& output,
                           Mode mode = Mode::kExclusive);

  OutputLock(const OutputLock&) = delete;
  OutputLock& operator=(const OutputLock&) = delete;
  ~OutputLock();

 private:
  OutputLock(std::filesystem::path path, bool is_folder, const std::filesystem::path& output,
             Mode mode);

  bool TryToTake(Mode mode);
  /// False once the last holder has removed or renamed what was opened.
  bool IsStillAtPath() const;

  std::filesystem::path path_;
  bool is_folder_;
  bool removes_path_;
  int descriptor_ = -1;
};

}  // namespace haltere
