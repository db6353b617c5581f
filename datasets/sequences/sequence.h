#pragma once

#include <filesystem>
#include <optional>
#include <vector>

namespace haltere {

/// Where the files of a recording in EuRoC's layout are.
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
  std::filesystem::path ImuYaml() const { return mav0_ / "imu0/sensor.yaml"; }
  std::filesystem::path ImuData() const { return mav0_ / "imu0/data.csv"; }
  std::filesystem::path GroundTruth() const;
  std::filesystem::path ReferenceTum() const;
  /// Only a simulation has it.
  std::filesystem::path TrueCalibration() const { return mav0_ / "true_calibration.yaml"; }

  /// Two where there is a cam1 folder, else one.
  int CameraCount() const;
  /// True where cam0 has tracks.csv and no list of images.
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
