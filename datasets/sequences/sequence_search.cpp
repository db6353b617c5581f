#include "haltere/datasets/sequences/sequence_search.h"

#include <algorithm>
#include <span>

#include "haltere/core/errors.h"
#include "haltere/datasets/archives/archive_paths.h"
#include "haltere/datasets/text/input_file.h"

namespace haltere {
namespace {

bool IsArchiveFile(const std::filesystem::path& path) {
  return HasArchiveEnding(path) && FileSize(path);
}

void CollectSequences(const std::filesystem::path& folder, int levels,
                      std::vector<std::filesystem::path>& found) {
  for (const std::filesystem::path& path : ListFolder(folder)) {
    const std::string name = path.filename();
    if (name == "__MACOSX" || name.starts_with('.') || !IsFolder(path)) continue;
    // Asking for path/mav0 would open a namesake.
    const auto holds_mav0 = [&] { return std::ranges::count(ListFolder(path), path / "mav0") > 0; };
    if (IsArchiveFile(path) || holds_mav0()) {
      found.push_back(path);
    } else if (levels > 1 && name != "mav0") {
      CollectSequences(path, levels - 1, found);
    }
  }
}

std::optional<std::filesystem::path> FirstNamed(const std::vector<std::filesystem::path>& paths,
                                                const std::string& name) {
  const auto found = std::ranges::find(paths, name, SequenceName);
  return found == paths.end() ? std::nullopt : std::optional(*found);
}

}  // namespace

std::string SequenceName(const std::filesystem::path& path) {
  std::filesystem::path folder =
      std::filesystem::absolute(path / "").lexically_normal().parent_path();
  if (folder.filename() == "mav0") folder = folder.parent_path();
  return HasArchiveEnding(folder) ? folder.stem() : folder.filename();
}

std::vector<std::filesystem::path> SequencesBelow(const std::filesystem::path& folder) {
  // As deep as euroc/machine_hall/machine_hall/MH_01_easy/MH_01_easy.zip.
  constexpr int kLevels = 5;
  std::vector<std::filesystem::path> found;
  CollectSequences(folder, kLevels, found);
  return found;
}

std::optional<std::filesystem::path> FindSequence(const std::filesystem::path& data,
                                                  const std::filesystem::path& name,
                                                  std::vector<std::string>* problems) {
  if (PathExists(data / name)) return data / name;
  if (name.is_absolute()) return std::nullopt;
  const std::string wanted = SequenceName(name);
  std::vector<std::filesystem::path> paths = SequencesBelow(data.empty() ? "." : data);
  // Of a name with folders, such as left/walk, those must match too.
  const auto is_elsewhere = [&](const std::filesystem::path& path) {
    return SequenceName(path) == wanted && name.has_parent_path() &&
           path.string().find(name.parent_path().string()) == std::string::npos;
  };
  std::erase_if(paths, is_elsewhere);
  const auto first_archive =
      std::stable_partition(paths.begin(), paths.end(), std::not_fn(IsArchiveFile));
  if (auto found = FirstNamed(paths, wanted)) return found;
  for (const std::filesystem::path& archive : std::span(first_archive, paths.end())) {
    if (FindInArchive(archive)) continue;
    try {
      std::vector<std::filesystem::path> inside = SequencesBelow(archive);
      std::erase_if(inside, is_elsewhere);
      if (auto found = FirstNamed(inside, wanted)) return found;
    } catch (const InputError& error) {
      if (problems != nullptr && std::ranges::count(*problems, error.what()) == 0)
        problems->emplace_back(error.what());
    }
  }
  return std::nullopt;
}

std::optional<std::filesystem::path> NamesakeIn(const std::filesystem::path& folder) {
  const std::string name = SequenceName(folder);
  if (PathExists(folder / name / "mav0")) return folder / name;
  for (const char* ending : kArchiveEndings) {
    if (PathExists(folder / (name + ending))) return folder / (name + ending);
  }
  return std::nullopt;
}

}  // namespace haltere
