#pragma once

#include <bitset>

#include "haltere/datasets/sequences/camera_records.h"

namespace haltere {

/// What the cameras recorded at one instant: either the names of images, or tracks.
struct RecordedFrame {
  /// Moves the features out.
  TrackedFrame TakeTracks();

  TimeNs t_ns = 0;  ///< On the camera's clock.
  /// Empty for a camera that took no image then.
  std::array<std::filesystem::path, kMaxCameras> image_paths;
  /// Per camera, in ascending order of id.
  std::array<std::vector<Feature>, kMaxCameras> features;
  std::array<std::filesystem::path, kMaxCameras> depth_paths = {};
  std::bitset<kMaxCameras> cameras = {};  ///< Those that recorded it.
};

/// Streams the frames of the cameras that a calibration has, in time order. Stamps within 1 ms are
/// one frame, which takes the first camera's. So are those within 10 ms, of two cameras that
/// overlap and keep pace: a stereo pair is triggered together, though its driver may stamp it
/// apart. Any camera may miss any frame. Bad data throws InputError.
class FrameReader {
 public:
  FrameReader(const Sequence& sequence, const Calibration& calibration);

  /// Empty at the end.
  std::optional<RecordedFrame> Next();

  /// From 0 to 1.
  double FractionRead() const;
  /// About what was repaired so far. Times count from `origin_ns`.
  std::vector<TimedWarning> Warnings(TimeNs origin_ns) const;

 private:
  struct Camera {
    CameraRecords records;
    std::string name;
    std::size_t trigger;   ///< The first camera that it is triggered with, or itself.
    int frames_apart = 0;  ///< From that one, by enough to matter.
    double sum_apart_s = 0;
  };

  static TimeNs ToleranceNs(const Camera& a, const Camera& b);

  std::vector<Camera> cameras_;
  std::optional<TimeNs> last_ns_;
};

}  // namespace haltere
