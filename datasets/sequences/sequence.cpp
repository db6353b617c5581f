#include "haltere/datasets/sequences/sequence.h"

#include <string>

#include "haltere/core/errors.h"
#include "haltere/datasets/text/input_file.h"

namespace haltere {

Sequence Sequence::Open(const std::filesystem::path& folder) {
  if (!PathExists(folder)) throw InputError(folder.string() + ": no such folder");
  if (PathExists(folder / "mav0")) return Under(folder);
  if (PathExists(folder / "cam0") || PathExists(folder / "imu0")) return Sequence(folder);
  throw InputError(folder.string() +
                   ": not a sequence; give the folder that holds mav0/cam0 and mav0/imu0");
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

int Sequence::CameraCount() const { return PathExists(CameraFolder(1)) ? 2 : 1; }

bool Sequence::HoldsTracks() const { return PathExists(Tracks(0)) && !PathExists(ImageList(0)); }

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
