#include "haltere/apps/run/earlier_results.h"

#include "haltere/core/errors.h"

namespace haltere {
namespace {

namespace fs = std::filesystem;

constexpr const char* kEarlierRun = "earlier-run";
constexpr const char* kFailedRun = "failed-run";

// A link is the user's way to send a result elsewhere, and stays.
bool IsPlainFile(const fs::path& path) {
  std::error_code ignored;
  return fs::is_regular_file(fs::symlink_status(path, ignored));
}

std::error_code MoveFile(const fs::path& from, const fs::path& to) {
  std::error_code error;
  fs::create_directories(to.parent_path(), error);
  if (!error) fs::rename(from, to, error);
  return error;
}

// Removes no other file, and no folder that still holds one.
void RemoveNamed(const fs::path& folder, const std::vector<fs::path>& names) {
  std::error_code ignored;
  for (const fs::path& name : names) {
    for (fs::path part = name; !part.empty(); part = part.parent_path())
      fs::remove(folder / part, ignored);
  }
  fs::remove(folder, ignored);
}

void PutBack(const fs::path& folder, const std::vector<fs::path>& names) {
  bool all_back = true;
  for (const fs::path& name : names) {
    const fs::path kept = folder / kEarlierRun / name;
    if (IsPlainFile(kept) && MoveFile(kept, folder / name)) all_back = false;
  }
  if (all_back) RemoveNamed(folder / kEarlierRun, names);
}

}  // namespace

EarlierResults::EarlierResults(fs::path folder, std::vector<fs::path> names)
    : folder_(std::move(folder)), names_(std::move(names)) {
  for (const fs::path& name : names_) {
    const fs::path kept = folder_ / kEarlierRun / name;
    // What a killed run kept is whole, and what it wrote is not.
    if (!IsPlainFile(kept) && IsPlainFile(folder_ / name)) {
      if (const std::error_code error = MoveFile(folder_ / name, kept)) {
        PutBack(folder_, names_);
        throw InputError(folder_.string() + ": cannot write here: " + error.message());
      }
    }
    holds_any_ = holds_any_ || IsPlainFile(kept);
  }
}

EarlierResults::~EarlierResults() {
  if (!holds_any_) return;
  RemoveNamed(folder_ / kFailedRun, names_);
  for (const fs::path& name : names_) {
    std::error_code ignored;
    if (IsPlainFile(folder_ / name) && MoveFile(folder_ / name, folder_ / kFailedRun / name)) {
      fs::remove(folder_ / name, ignored);
    }
  }
  PutBack(folder_, names_);
}

void EarlierResults::Discard() {
  holds_any_ = false;
  RemoveNamed(folder_ / kEarlierRun, names_);
  RemoveNamed(folder_ / kFailedRun, names_);
}

}  // namespace haltere
