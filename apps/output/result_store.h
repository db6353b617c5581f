#pragma once

#include <nlohmann/json_fwd.hpp>

#include "haltere/apps/output/output_lock.h"
#include "haltere/apps/output/users_files.h"

namespace haltere {

/// A locked folder in which a result is written in place, so that a command that ends early leaves
/// what it has. The result that it replaces waits in `earlier-run/` until one succeeds. Throws
/// InputError.
class ResultStore {
 public:
  /// Takes the lock, and changes no file.
  ResultStore(std::filesystem::path folder, ResultLayout layout);
  ResultStore(const ResultStore&) = delete;
  ResultStore& operator=(const ResultStore&) = delete;
  /// Between Begin and Conclude, puts the earlier result back, and the new one into `failed-run/`.
  ~ResultStore();

  /// These names are left alone in the folder itself.
  void Spare(const Paths& names);
  /// As ProtectUsersFiles.
  void Protect(const Paths& inputs, const Warn& warn) const;

  /// Sets the earlier result aside, and writes `status`, which says "running".
  void Begin(const nlohmann::ordered_json& status);
  /// With the checksums of the files as they are now.
  void WriteStatus(nlohmann::ordered_json status) const;
  /// The new result stays. Only a success removes the earlier ones.
  void Conclude(bool succeeded);

 private:
  void SetAside() const;
  void PutBack() const;
  void Discard(const char* below) const;

  std::filesystem::path folder_;
  ResultLayout layout_;
  ResultLayout unspared_;
  OutputLock lock_;
  bool is_writing_ = false;
};

}  // namespace haltere
