#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/foreign/importers.h"
#include "haltere/datasets/foreign/kitti_files.h"
#include "haltere/datasets/foreign/sequence_parts.h"
#include "haltere/datasets/images/image_file.h"
#include "haltere/datasets/rig_files/calibration_writer.h"
#include "haltere/datasets/sequences/aid_files.h"
#include "haltere/datasets/tables/table_rows.h"
#include "haltere/datasets/text/input_file.h"
#include "haltere/datasets/text/output_file.h"

namespace haltere {
namespace {

// Of the RT3003 in a moving car.
constexpr ImuNoise kKittiNoise = {1.75e-4, 1e-2, 2e-5, 1e-3};

std::filesystem::path KittiCameraFolder(const std::filesystem::path& drive, int number) {
  return drive / fmt::format("image_{:02}", number);
}

// A synchronized drive keeps only every tenth IMU sample, and its unsynchronized twin all.
std::filesystem::path FullestOxtsFolder(const std::filesystem::path& drive) {
  const std::string name = drive.filename().string();
  const std::filesystem::path twin =
      drive.parent_path() / (name.substr(0, name.rfind('_')) + "_extract") / "oxts";
  return name.ends_with("_sync") && PathExists(twin) ? twin : drive / "oxts";
}

// Mercator's projection, true to scale at the origin.
Vec3 MetresFrom(const OxtsRecord& origin, const OxtsRecord& record) {
  constexpr double kEarthRadiusM = 6378137;
  const double scale = kEarthRadiusM * std::cos(origin.latitude_rad);
  const auto northing = [](const OxtsRecord& it) { return std::asinh(std::tan(it.latitude_rad)); };
  return {scale * (record.longitude_rad - origin.longitude_rad),
          scale * (northing(record) - northing(origin)), record.altitude_m - origin.altitude_m};
}

void WriteOxtsFixes(const std::map<TimeNs, OxtsRecord>& records, const Sequence& target,
                    Notes& notes) {
  constexpr double kLeastSigmaM = 0.02;
  GnssRecord gnss;
  for (const auto& [t_ns, record] : records) {
    gnss.fixes.push_back({t_ns,
                          {record.latitude_rad / kRadiansPerDegree,
                           record.longitude_rad / kRadiansPerDegree, record.altitude_m},
                          std::max(kLeastSigmaM, record.position_sigma_m) * Vec3(1, 1, 2)});
  }
  WriteAids(target, {.gnss = gnss});
  notes.emplace_back(
      "warning: the fixes in gnss0 are also the reference, so an error against it flatters a run "
      "that uses them");
}

void ImportOxts(const std::filesystem::path& folder, const Sequence& target, bool with_gnss,
                Notes& notes) {
  constexpr double kLeastRateHz = 50;
  std::map<TimeNs, OxtsRecord> records;
  for (const auto& [number, t_ns] : ReadKittiStamps(folder / "timestamps.txt"))
    records.emplace(t_ns, ReadOxtsRecord(folder / fmt::format("data/{:010}.txt", number)));
  std::vector<ImuSample> samples;
  std::string truth = GroundTruthHeader();
  for (const auto& [t_ns, record] : records) {
    samples.push_back({t_ns, record.gyro, record.accel});
    truth += GroundTruthRow(
        {t_ns, {record.R_world_imu, MetresFrom(records.begin()->second, record)}, record.v_world});
  }
  WriteWholeFile(target.GroundTruth(), truth);
  if (with_gnss) WriteOxtsFixes(records, target, notes);
  notes.push_back(WriteImuTable(samples, target) + " from " + folder.string());
  if (static_cast<double>(samples.size()) <
      kLeastRateHz * ToSeconds(samples.back().t_ns - samples.front().t_ns))
    notes.emplace_back(
        "warning: this drive has the IMU at 10 Hz; unpack its unsynced twin (_extract) beside it "
        "for all 100 Hz");
}

std::optional<std::filesystem::path> KittiCalibrationFolder(const std::filesystem::path& drive) {
  for (const std::filesystem::path& folder : {drive, drive.parent_path()}) {
    if (PathExists(folder / "calib_cam_to_cam.txt")) return folder;
  }
  return std::nullopt;
}

}  // namespace

bool IsKittiDrive(const std::filesystem::path& folder) {
  return PathExists(folder / "oxts") &&
         (PathExists(KittiCameraFolder(folder, 0)) || PathExists(KittiCameraFolder(folder, 2)));
}

Notes ImportKittiDrive(const std::filesystem::path& folder, const Sequence& target,
                       bool with_gnss) {
  const std::filesystem::path drive =
      std::filesystem::absolute(folder / "").lexically_normal().parent_path();
  const std::optional<std::filesystem::path> calibration_folder = KittiCalibrationFolder(drive);
  const int first = PathExists(KittiCameraFolder(drive, 0)) ? 0 : 2;
  Notes notes;
  Calibration calibration{.imu_noise = kKittiNoise};
  for (const int camera : {0, 1}) {
    const std::filesystem::path source = KittiCameraFolder(drive, first + camera);
    if (!PathExists(source)) break;
    std::map<TimeNs, std::filesystem::path> images;
    for (const auto& [number, t_ns] : ReadKittiStamps(source / "timestamps.txt"))
      images.emplace(t_ns, source / fmt::format("data/{:010}.png", number));
    notes.push_back(AdoptImages(images, target, camera));
    if (!calibration_folder) continue;
    const ImagePtr image = ImageReader().Read(images.begin()->second);
    calibration.cameras.push_back(
        ReadKittiCamera(*calibration_folder, first + camera, image->width, image->height));
  }
  ImportOxts(FullestOxtsFolder(drive), target, with_gnss, notes);
  if (calibration_folder) {
    WriteSensorFiles(target, calibration);
  } else {
    notes.emplace_back(
        "warning: the day's calib_*.txt files are not beside the drive, so there is no "
        "calibration");
  }
  return notes;
}

}  // namespace haltere
