#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace haltere {

/// Where the files of a recording in EuRoC's layout are. A camera is given by the N of camN.
class Sequence {
 public:
  /// `folder` holds mav0/, is mav0/ itself, or is an archive with one sequence anywhere in it.
  /// Throws InputError otherwise, which lists an archive's sequences.
  static Sequence Open(const std::filesystem::path& folder);
  /// The layout under `folder`/mav0, for writing. Nothing needs to exist.
  static Sequence Under(const std::filesystem::path& folder) { return Sequence(folder / "mav0"); }

  const std::filesystem::path& mav0() const { return mav0_; }
  std::filesystem::path CameraFolder(int camera) const;
  std::filesystem::path CameraYaml(int camera) const;
  std::filesystem::path ImageList(int camera) const { return CameraFolder(camera) / "data.csv"; }
  /// The camera's data/, or else the camera's own folder.
  std::filesystem::path ImageFolder(int camera) const;
  std::filesystem::path Tracks(int camera) const { return CameraFolder(camera) / "tracks.csv"; }
  /// Holds depth images that are registered to that camera's, and is laid out like its folder.
  std::filesystem::path DepthFolder(int camera) const {
    return mav0_ / ("depth" + std::to_string(camera));
  }
  std::filesystem::path ImuYaml() const { return mav0_ / "imu0/sensor.yaml"; }
  std::filesystem::path ImuData() const { return mav0_ / "imu0/data.csv"; }
  std::filesystem::path GroundTruth() const;
  std::filesystem::path ReferenceTum() const;
  /// Only a simulation has it.
  std::filesystem::path TrueCalibration() const { return mav0_ / "true_calibration.yaml"; }

  /// The N of each folder camN, ascending, up to the most that a run can take. Just 0 if there is
  /// none.
  std::vector<int> CameraNumbers() const;
  /// Those of them that the setting `cameras` asks for. Throws InputError if one is missing, and if
  /// it asks for all and they are too many.
  std::vector<int> ChooseCameras(std::string_view choice) const;
  /// True where the first camera has tracks.csv and no list of images.
  bool HoldsTracks() const;
  /// Its ground truth is then exact.
  bool IsSimulated() const;
  /// Those of TUM-VI's dso/camchain.yaml and dso/imu_config.yaml that stand in for a sensor.yaml.
  std::vector<std::filesystem::path> KalibrFiles() const;
  /// The ground truth or, failing that, reference.tum, gt/ or TUM-VI's mocap0.
  std::optional<std::filesystem::path> FindReference() const;

 private:
  explicit Sequence(std::filesystem::path mav0) : mav0_(std::move(mav0)) {}

  std::filesystem::path mav0_;
};

}  // namespace haltere
