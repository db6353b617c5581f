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
  const auto follow = [&](std::filesystem::path& file, bool is_cut_short) {
    const std::filesystem::path kept = request.out / kEarlierRunFolder / file.filename();
    if ((PathExists(file) && !is_cut_short) || !IsPlainFile(kept) ||
        !IsSameFile(absolute(file).parent_path(), request.out))
      return;
    warn(fmt::format("{} was set aside by a command that did not succeed; reading {}",
                     file.string(), kept.string()));
    file = kept;
  };
  for (std::filesystem::path& file : request.calibration_files) follow(file, false);
  if (request.map && !NamesPlaces(request.map))
    follow(*request.map, HoldsUnfinishedRun(request.out));
  if (request.screening) {
    request.screening = ScreeningFileIn(*request.screening);
    follow(*request.screening, false);
  }
  return request;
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
