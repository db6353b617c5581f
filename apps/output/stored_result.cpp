#include "haltere/apps/output/stored_result.h"

#include <fstream>

#include <nlohmann/json.hpp>

#include "haltere/datasets/text/output_file.h"

namespace haltere {
namespace {

/// Hands each of the result's names to `dispose`, the status file last.
template <typename Dispose>
void ClearOut(const ResultLayout& layout, const std::filesystem::path& folder,
              const Dispose& dispose) {
  Paths names = layout.files;
  names.push_back(layout.status_file);
  for (const std::filesystem::path& name : names) {
    const std::filesystem::path unfinished = folder / (name.string() + ".partial");
    if (IsPlainFile(unfinished)) RemoveFile(unfinished);
    if (IsPlainFile(folder / name)) dispose(name);
    std::error_code not_empty;
    for (std::filesystem::path part = name.parent_path(); !part.empty();
         part = part.parent_path()) {
      if (is_directory(symlink_status(folder / part, not_empty))) remove(folder / part, not_empty);
    }
  }
}

}  // namespace

std::optional<StoredStatus> ReadStoredStatus(const std::filesystem::path& status_file) {
  if (!IsPlainFile(status_file)) return std::nullopt;
  try {
    const nlohmann::json json = nlohmann::json::parse(std::ifstream(status_file));
    if (!json.contains("format_version")) return std::nullopt;
    StoredStatus stored{json.at("status"), json.value("poses", 0)};
    if (json.contains("checksums")) json["checksums"].get_to(stored.checksums);
    if (json.contains("holds_tracks")) stored.holds_tracks = json["holds_tracks"].get<bool>();
    return stored;
  } catch (const nlohmann::json::exception&) {
    return std::nullopt;
  }
}

void RemoveResult(const ResultLayout& layout, const std::filesystem::path& folder) {
  ClearOut(layout, folder, [&](const std::filesystem::path& name) { RemoveFile(folder / name); });
}

void MoveResult(const ResultLayout& layout, const std::filesystem::path& from,
                const std::filesystem::path& to) {
  ClearOut(layout, from,
           [&](const std::filesystem::path& name) { MovePath(from / name, to / name); });
}

}  // namespace haltere
