#pragma once

#include "haltere/core/timed_warning.h"
#include "haltere/datasets/sequences/camera_stream.h"
#include "haltere/datasets/sequences/sequence.h"

namespace haltere {

/// What the cameras recorded at one instant: either the names of images, or tracks.
struct RecordedFrame {
  TimeNs t_ns = 0;  ///< On the camera's clock.
  /// Empty for a camera that missed the frame.
  std::array<std::filesystem::path, kMaxCameras> image_paths;
  /// Per camera, in ascending order of id.
  std::array<std::vector<Feature>, kMaxCameras> features;
};

/// Streams the frames of a sequence's first cameras. Stamps within 10 ms, and a third of the
/// frames' spacing, belong to one frame, which takes cam0's. Either camera may miss any frame. Bad
/// data throws InputError.
class FrameReader {
 public:
  /// The shift is added to the second camera's stamps.
  FrameReader(const Sequence& sequence, int camera_count, TimeNs cam1_shift_ns = 0);

  /// Empty at the end.
  std::optional<RecordedFrame> Next();

  /// From 0 to 1.
  double FractionRead() const { return cameras_.front().stream->FractionRead(); }
  /// About what was repaired so far. Times count from `origin_ns`.
  std::vector<TimedWarning> Warnings(TimeNs origin_ns) const;

 private:
  struct Camera {
    std::unique_ptr<CameraStream> stream;
    std::optional<CameraRecord> next;
    TimeNs shift_ns = 0;

    void Advance();
  };

  std::vector<Camera> cameras_;
  std::optional<TimeNs> last_ns_;
  TimeNs same_instant_ns_ = 10'000'000;
  int pairs_apart_ = 0;  ///< By enough to matter.
  double sum_apart_s_ = 0;
};

}  // namespace haltere
