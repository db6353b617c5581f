#include "haltere/datasets/sequence.h"

#include <string>

#include "haltere/core/errors.h"
#include "haltere/datasets/input_file.h"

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

std::filesystem::path Sequence::GroundTruth() const {
  return mav0_ / "state_groundtruth_estimate0/data.csv";
}

std::filesystem::path Sequence::ReferenceTum() const {
  return (mav0_ / "../reference.tum").lexically_normal();
}

int Sequence::CameraCount() const { return PathExists(CameraFolder(1)) ? 2 : 1; }

bool Sequence::HoldsTracks() const { return PathExists(Tracks(0)) && !PathExists(ImageList(0)); }

std::optional<std::filesystem::path> Sequence::FindReference() const {
  if (PathExists(GroundTruth())) return GroundTruth();
  if (PathExists(ReferenceTum())) return ReferenceTum();
  return std::nullopt;
}

}  // namespace haltere
