#include "haltere/datasets/sequences/unused_folders.h"

#include <algorithm>
#include <array>

#include "haltere/core/letter_case.h"
#include "haltere/core/measurements.h"
#include "haltere/datasets/sequences/aid_files.h"
#include "haltere/datasets/text/input_file.h"

namespace haltere {
namespace {

bool HoldsSensorData(const std::filesystem::path& folder) {
  return std::ranges::any_of(std::array{"data.csv", "tracks.csv", "sensor.yaml", "data"},
                             [&](const char* name) { return PathExists(folder / name); });
}

// EuRoC's own, and what other recordings call theirs.
bool NamesReference(const std::string& name) {
  const auto is_in_name = [&](const char* word) { return name.find(word) != std::string::npos; };
  return name == "gt" || name == "gt0" ||
         std::ranges::any_of(
             std::array{"truth", "reference", "leica", "vicon", "mocap", "optitrack", "pointcloud"},
             is_in_name);
}

}  // namespace

std::vector<std::string> UnusedFolderWarnings(const Sequence& sequence) {
  std::vector<std::filesystem::path> known = {sequence.ImuData().parent_path(),
                                              sequence.mav0() / kWheelFolder,
                                              sequence.mav0() / kGnssFolder};
  for (const int camera : sequence.CameraNumbers()) {
    known.push_back(sequence.CameraFolder(camera));
    if (!sequence.HoldsTracks()) known.push_back(sequence.DepthFolder(camera));
  }
  std::vector<std::string> warnings;
  for (const std::filesystem::path& path : ListFolder(sequence.mav0())) {
    const std::string name = path.filename().string();
    const auto has_name = [&](const std::filesystem::path& other) {
      return other.filename() == name;
    };
    // A run that meets a ninth camera has been told which ones to take.
    if (std::ranges::any_of(known, has_name) || NamesReference(InLowerCase(name)) ||
        has_name(sequence.CameraFolder(kMaxCameras)) || FileSize(path) || !HoldsSensorData(path))
      continue;
    warnings.push_back(
        path.string() + ": is not used; " +
        (name.starts_with("depth")
             ? "depthN goes with the images of camN, and tracks have their depth in a column"
             : "a run reads imu0, cam0 to cam7, their depthN, wheel0 and gnss0"));
  }
  std::ranges::sort(warnings);
  return warnings;
}

}  // namespace haltere
