#include "haltere/datasets/sequences/sequence.h"

#include <algorithm>
#include <string>

#include <fmt/format.h>

#include "haltere/core/camera_list.h"
#include "haltere/core/errors.h"
#include "haltere/core/measurements.h"
#include "haltere/datasets/archives/archive_paths.h"
#include "haltere/datasets/sequences/sequence_search.h"
#include "haltere/datasets/text/input_file.h"

namespace haltere {
namespace {

// By the shortest path that leads to each.
std::string ListSequences(const std::filesystem::path& archive,
                          const std::vector<std::filesystem::path>& sequences) {
  std::string text =
      fmt::format("{}: holds {} sequences; give one of them:", archive.string(), sequences.size());
  for (const std::filesystem::path& path : sequences) {
    const std::filesystem::path brief = archive / SequenceName(path);
    const ArchiveMemberPtr found = FindInArchive(brief);
    const bool is_same = found && (found == FindInArchive(path) ||
                                   (SequenceName(path.parent_path()) == SequenceName(path) &&
                                    found == FindInArchive(path.parent_path())));
    text += "\n  " + (is_same ? brief : path).string();
  }
  return text;
}

}  // namespace

Sequence Sequence::Open(const std::filesystem::path& folder) {
  if (!PathExists(folder)) {
    const std::filesystem::path parent = folder.parent_path();
    const auto others =
        FindFolderInArchive(parent) ? SequencesBelow(parent) : std::vector<std::filesystem::path>();
    throw InputError(folder.string() + ": no such folder" +
                     (others.size() > 1 ? "; " + ListSequences(parent, others) : ""));
  }
  if (PathExists(folder / "mav0")) return Under(folder);
  if (PathExists(folder / "cam0") || PathExists(folder / "imu0")) return Sequence(folder);
  if (FindFolderInArchive(folder)) {
    const std::vector<std::filesystem::path> inside = SequencesBelow(folder);
    if (inside.size() == 1) return Open(inside.front());
    if (inside.size() > 1) throw InputError(ListSequences(folder, inside));
  } else if (const std::optional<std::filesystem::path> inner = NamesakeIn(folder)) {
    return Open(*inner);
  }
  throw InputError(folder.string() +
                   ": not a sequence; give the folder that holds mav0/cam0 and mav0/imu0, or a "
                   ".zip or .tar of it");
}

std::filesystem::path Sequence::CameraFolder(int camera) const {
  return mav0_ / ("cam" + std::to_string(camera));
}

std::filesystem::path Sequence::CameraYaml(int camera) const {
  return CameraFolder(camera) / "sensor.yaml";
}

std::filesystem::path Sequence::ImageFolder(int camera) const {
  const std::filesystem::path data = CameraFolder(camera) / "data";
  return PathExists(data) ? data : CameraFolder(camera);
}

std::filesystem::path Sequence::GroundTruth() const {
  return mav0_ / "state_groundtruth_estimate0/data.csv";
}

std::filesystem::path Sequence::ReferenceTum() const {
  return (mav0_ / "../reference.tum").lexically_normal();
}

std::vector<int> Sequence::CameraNumbers() const {
  std::vector<int> numbers;
  for (int number = 0; number < kMaxCameras; ++number) {
    if (PathExists(CameraFolder(number))) numbers.push_back(number);
  }
  return numbers.empty() ? std::vector{0} : numbers;
}

std::vector<int> Sequence::ChooseCameras(std::string_view choice) const {
  if (choice == "auto" && PathExists(CameraFolder(kMaxCameras))) {
    throw InputError(
        fmt::format("{}: a run takes at most {} cameras, cam0 to cam{}; choose among those, as "
                    "with cameras=0,1,2",
                    CameraFolder(kMaxCameras).string(), kMaxCameras, kMaxCameras - 1));
  }
  const std::vector<int> available = CameraNumbers();
  std::vector<int> chosen = ChosenNumbers(choice, available);
  for (const int number : chosen) {
    if (std::ranges::count(available, number) > 0) continue;
    throw InputError(fmt::format("{}: no such folder, and cameras={} needs it; set cameras={}",
                                 CameraFolder(number).string(), choice,
                                 available.size() == 1 ? "mono" : "auto"));
  }
  return chosen;
}

bool Sequence::HoldsTracks() const {
  const int first = PathExists(CameraFolder(0)) ? 0 : CameraNumbers().front();
  return PathExists(Tracks(first)) && !PathExists(ImageList(first));
}

bool Sequence::IsSimulated() const { return PathExists(TrueCalibration()); }

std::vector<std::filesystem::path> Sequence::KalibrFiles() const {
  std::vector<std::filesystem::path> files;
  for (const auto& [own_file, name] :
       {std::pair(CameraYaml(0), "camchain.yaml"), std::pair(ImuYaml(), "imu_config.yaml")}) {
    const std::filesystem::path file = (mav0_ / "../dso" / name).lexically_normal();
    if (!PathExists(own_file) && PathExists(file)) files.push_back(file);
  }
  return files;
}

std::optional<std::filesystem::path> Sequence::FindReference() const {
  for (const auto& path :
       {GroundTruth(), ReferenceTum(), mav0_ / "gt/data.csv", mav0_ / "mocap0/data.csv"}) {
    if (PathExists(path)) return path;
  }
  return std::nullopt;
}

}  // namespace haltere
