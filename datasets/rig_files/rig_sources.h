#pragma once

#include <filesystem>

#include "haltere/datasets/rig_files/dialects/rig_file.h"
#include "haltere/datasets/sequences/sequence.h"

namespace haltere {

/// The files that describe each sensor. Later ones override earlier ones.
struct RigSources {
  struct Camera {
    YamlValue file;
    std::function<CameraEntry(RigContext&)> parse;
    bool lacks_partner = false;  ///< Its file is of a whole rig, which has no second camera.
  };

  std::array<std::vector<Camera>, kMaxCameras> cameras;
  std::optional<RigFile> imu;
  std::optional<YamlValue> with_too_many_cameras;

  /// Tells each file's kind by its keys. Throws InputError.
  void AddFiles(const std::vector<std::filesystem::path>& paths, int camera_count);
};

}  // namespace haltere
