#pragma once

#include <filesystem>
#include <vector>

namespace haltere {

/// Keeps the results that a run replaces until it has succeeded. They wait in `earlier-run/`, which
/// is where a killed run leaves them.
class EarlierResults {
 public:
  /// Moves those of `names` that `folder` holds aside. Throws InputError.
  EarlierResults(std::filesystem::path folder, std::vector<std::filesystem::path> names);
  EarlierResults(const EarlierResults&) = delete;
  EarlierResults& operator=(const EarlierResults&) = delete;
  /// Unless they were discarded, puts them back, and the new files into `failed-run/`.
  ~EarlierResults();

  void Discard();

 private:
  std::filesystem::path folder_;
  std::vector<std::filesystem::path> names_;
  bool holds_any_ = false;
};

}  // namespace haltere
