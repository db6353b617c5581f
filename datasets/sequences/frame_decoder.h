#pragma once

#include <string>
#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/datasets/images/image_file.h"
#include "haltere/datasets/sequences/frame_reader.h"
#include "haltere/datasets/sequences/image_levels.h"

namespace haltere {

/// Reads the images of recorded frames. Thread-safe.
class FrameDecoder {
 public:
  FrameDecoder(const Calibration& calibration, ImageLevels levels)
      : cameras_(calibration.cameras), levels_(std::move(levels)) {}

  /// An image that cannot be read stays null, and adds to `errors`. One of another size than the
  /// calibration's throws InputError, as does a depth image that is not of 16 bits.
  Frame Decode(const RecordedFrame& recorded, std::vector<std::string>& errors) const;

 private:
  void CheckSize(const std::filesystem::path& path, const Image& image, int camera) const;

  std::vector<CameraCalibration> cameras_;
  ImageLevels levels_;
  ImageReader images_;
};

/// Sums up the errors of FrameDecoder.
struct UnreadableImages {
  std::size_t count = 0;
  std::string first_error;

  void Add(const std::vector<std::string>& errors);
  std::optional<std::string> Warning() const;
};

}  // namespace haltere
