#include "haltere/apps/output/users_files.h"

#include <algorithm>
#include <iterator>

#include <fmt/format.h>

#include "haltere/apps/output/checksum.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/datasets/text/output_file.h"

namespace haltere {
namespace {

bool IsAmong(const std::filesystem::path& file, const Paths& inputs) {
  return std::ranges::any_of(inputs, [&](const auto& input) { return IsSameFile(file, input); });
}

bool IsAsWritten(const StoredStatus& stored, const std::filesystem::path& folder,
                 const std::filesystem::path& name) {
  const auto found = stored.checksums.find(name);
  return found != stored.checksums.end() && found->second == FileChecksum(folder / name);
}

// Beside the result, under a name that no command writes.
void KeepCopy(const std::filesystem::path& file, const std::filesystem::path& folder,
              const Warn& warn) {
  const auto name_of_copy = [&](int number) {
    return folder /
           fmt::format("{}.kept-{}{}", file.stem().string(), number, file.extension().string());
  };
  int number = 1;
  for (; IsTaken(name_of_copy(number)); ++number) {
    if (IsPlainFile(name_of_copy(number)) &&
        FileChecksum(name_of_copy(number)) == FileChecksum(file))
      return;
  }
  InputFile original = OpenInputFile(file);
  WriteWholeFile(name_of_copy(number), std::string(std::istreambuf_iterator<char>(original), {}));
  warn(fmt::format("{} may have been edited, and will be replaced; a copy is kept as {}",
                   file.string(), name_of_copy(number).string()));
}

void RefuseStrangers(const ResultLayout& layout, const std::filesystem::path& folder) {
  if (IsPlainFile(folder / layout.status_file)) RefuseToReplace(folder / layout.status_file);
  for (const std::filesystem::path& name : layout.files) {
    if (IsPlainFile(folder / name)) RefuseToReplace(folder / name);
  }
}

// Writing goes through a link, so no earlier file would be left to set aside.
void RefuseLinksToInputs(const ResultLayout& layout, const std::filesystem::path& folder,
                         const std::optional<StoredStatus>& stored, const Paths& inputs) {
  for (const std::filesystem::path& name : layout.files) {
    if (IsPlainFile(folder / name) || !IsAmong(folder / name, inputs)) continue;
    if (!stored || !IsAsWritten(*stored, folder, name)) RefuseToReplace(folder / name);
  }
}

Paths EditedFiles(const ResultLayout& layout, const std::filesystem::path& folder,
                  const Paths& inputs) {
  const std::optional<StoredStatus> stored = ReadStoredStatus(folder / layout.status_file);
  if (!stored) return {};
  // Without final checksums, only its use as an input hints that a file is the user's.
  const bool knows_all = !stored->IsUnfinished() && !stored->checksums.empty();
  Paths edited;
  for (const std::filesystem::path& name : layout.files) {
    const bool is_editable = knows_all && !name.has_parent_path() && name.extension() == ".yaml";
    if (IsPlainFile(folder / name) && (is_editable || IsAmong(folder / name, inputs)) &&
        !IsAsWritten(*stored, folder, name))
      edited.push_back(folder / name);
  }
  return edited;
}

}  // namespace

std::map<std::string, std::string> ChecksumsOfResult(const ResultLayout& layout,
                                                     const std::filesystem::path& folder) {
  std::map<std::string, std::string> checksums;
  for (const std::filesystem::path& name : layout.files) {
    const std::filesystem::path kind = name.extension();
    const bool is_input = kind == ".yaml" || kind == ".ply" || kind == ".jsonl";
    if (is_input && !name.has_parent_path() && FileSize(folder / name))
      checksums[name] = FileChecksum(folder / name);
  }
  return checksums;
}

void ProtectUsersFiles(const ResultLayout& layout, const std::filesystem::path& folder,
                       const Paths& inputs, const Warn& warn) {
  const std::optional<StoredStatus> stored = ReadStoredStatus(folder / layout.status_file);
  if (!stored) {
    for (const char* below : {"", kEarlierRunFolder, kFailedRunFolder}) {
      if (!ReadStoredStatus(folder / below / layout.status_file))
        RefuseStrangers(layout, folder / below);
    }
  }
  RefuseLinksToInputs(layout, folder, stored, inputs);
  for (const char* below : {"", kEarlierRunFolder, kFailedRunFolder}) {
    for (const std::filesystem::path& file : EditedFiles(layout, folder / below, inputs))
      KeepCopy(file, folder, warn);
  }
}

}  // namespace haltere
