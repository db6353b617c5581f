#include "haltere/apps/run/run_request.h"

#include "haltere/apps/ros_bags.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/rig_files/calibration_reader.h"
#include "haltere/datasets/sequences/aid_files.h"
#include "haltere/datasets/sequences/image_depth.h"

namespace haltere {

bool NamesPlaces(const std::optional<std::filesystem::path>& map) {
  std::error_code ignored;
  return map && (std::filesystem::is_directory(*map, ignored) || map->extension() == ".bin");
}

int CamerasToUse(const Sequence& sequence, CameraUse use) {
  if (use == CameraUse::kStereo && sequence.CameraCount() < 2) {
    throw InputError(sequence.CameraFolder(1).string() +
                     ": no such folder, and cameras=stereo needs it; set cameras=mono");
  }
  return use == CameraUse::kMono ? 1 : sequence.CameraCount();
}

Subject SubjectOf(const RunRequest& request) {
  const Settings& settings = request.settings;
  ValidateOptions(settings);
  RefuseRosBag(request.sequence);
  const Sequence sequence = Sequence::Open(request.sequence);
  std::vector<std::string> warnings;
  Calibration calibration =
      ReadCalibration(sequence, CamerasToUse(sequence, settings.odometry.cameras),
                      request.calibration_files, &warnings);
  if (settings.time_offset_s != 0) calibration.time_offset_s = settings.time_offset_s;
  AidRecords aids{settings.wheels ? ReadWheels(sequence, warnings) : WheelRecord(),
                  settings.gnss ? ReadGnss(sequence, warnings) : GnssRecord()};
  return {sequence,       calibration, {settings.start_s, settings.duration_s},
          settings.imu,   warnings,    ImageBitsOf(sequence, settings.image_bits),
          std::move(aids)};
}

}  // namespace haltere
