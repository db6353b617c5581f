#include "haltere/apps/run/run_request.h"

#include "haltere/apps/ros_bags.h"
#include "haltere/core/errors.h"
#include "haltere/datasets/rig_files/calibration_reader.h"
#include "haltere/datasets/sequences/aid_files.h"
#include "haltere/datasets/sequences/image_levels.h"

namespace haltere {

bool NamesPlaces(const std::optional<std::filesystem::path>& map) {
  std::error_code ignored;
  return map && (std::filesystem::is_directory(*map, ignored) || map->extension() == ".bin");
}

Subject SubjectOf(const RunRequest& request) {
  const Settings& settings = request.settings;
  ValidateOptions(settings);
  RefuseRosBag(request.sequence);
  const Sequence sequence = Sequence::Open(request.sequence);
  std::vector<std::string> warnings;
  Calibration calibration =
      ReadChosenRig(sequence, settings.odometry.cameras, request.calibration_files, warnings);
  bool has_depth = false;
  for (CameraCalibration& camera : calibration.cameras) {
    has_depth = has_depth || camera.depth_sigma > 0;
    if (!settings.odometry.depth) camera.depth_sigma = 0;
  }
  if (settings.time_offset_s != 0) calibration.time_offset_s = settings.time_offset_s;
  AidRecords aids{settings.wheels ? ReadWheels(sequence, warnings) : WheelRecord(),
                  settings.gnss ? ReadGnss(sequence, warnings) : GnssRecord()};
  return {sequence,        calibration, {settings.start_s, settings.duration_s},
          settings.imu,    warnings,    ImageLevels(sequence, settings.image_bits),
          std::move(aids), has_depth};
}

}  // namespace haltere
