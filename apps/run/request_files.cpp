#include "haltere/apps/run/request_files.h"

#include <fmt/format.h>

#include "haltere/apps/run/screening_file.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/text/input_file.h"

namespace haltere {
namespace {

std::filesystem::path ScreeningFileIn(const std::filesystem::path& given) {
  return IsFolder(given) ? given / kScreeningName : given;
}

bool HoldsUnfinishedRun(const std::filesystem::path& folder) {
  const std::optional<StoredStatus> stored = ReadStoredStatus(folder / "summary.json");
  return stored && stored->IsUnfinished();
}

void FollowSetAside(std::filesystem::path& file, const std::filesystem::path& out, const Warn& warn,
                    bool is_cut_short = false) {
  const std::filesystem::path kept = out / kEarlierRunFolder / file.filename();
  if ((PathExists(file) && !is_cut_short) || !IsPlainFile(kept) ||
      !IsSameFile(absolute(file).parent_path(), out))
    return;
  warn(fmt::format("{} was set aside by a command that did not succeed; reading {}", file.string(),
                   kept.string()));
  file = kept;
}

}  // namespace

Paths InputFilesOf(const RunRequest& request, const Sequence& sequence) {
  Paths files = sequence.KalibrFiles();
  files.insert(files.end(), request.calibration_files.begin(), request.calibration_files.end());
  if (request.config) files.push_back(*request.config);
  if (request.map) files.push_back(*request.map);
  if (request.screening) files.push_back(ScreeningFileIn(*request.screening));
  return files;
}

RunRequest WithInputsSetAside(RunRequest request, const Warn& warn) {
  for (std::filesystem::path& file : request.calibration_files)
    FollowSetAside(file, request.out, warn);
  if (request.map && !NamesPlaces(request.map))
    FollowSetAside(*request.map, request.out, warn, HoldsUnfinishedRun(request.out));
  if (request.screening) {
    request.screening = ScreeningFileIn(*request.screening);
    FollowSetAside(*request.screening, request.out, warn);
  }
  return request;
}

std::optional<std::filesystem::path> ConfigSetAside(std::optional<std::filesystem::path> config,
                                                    const std::filesystem::path& out,
                                                    const Warn& warn) {
  if (config) FollowSetAside(*config, out, warn);
  return config;
}

void RefuseToReplaceSources(const RunRequest& request, const Sequence& sequence) {
  for (const std::filesystem::path& folder :
       {request.out, request.out / kEarlierRunFolder, request.out / kFailedRunFolder}) {
    if (NamesPlaces(request.map) &&
        IsSameFile(IsFolder(*request.map) ? *request.map / "places.bin" : *request.map,
                   folder / "places.bin"))
      throw InputError(request.out.string() +
                       ": holds the map, which a run never changes; choose another --out");
    if (folder != request.out && LiesIn(sequence.mav0(), folder / "tracks"))
      throw InputError(folder.string() +
                       ": holds the recording, and a run here removes it; choose another --out");
  }
}

}  // namespace haltere
