#pragma once

#include "haltere/core/measurements.h"
#include "haltere/datasets/sequence.h"
#include "haltere/datasets/text_table.h"

namespace haltere {

/// What the cameras recorded at one instant: either the names of images, or tracks.
struct RecordedFrame {
  TimeNs t_ns = 0;  ///< On the camera's clock.
  /// Empty for a camera that missed the frame.
  std::array<std::filesystem::path, kMaxCameras> image_paths;
  /// Per camera, in ascending order of id.
  std::array<std::vector<Feature>, kMaxCameras> features;
};

/// Streams the frames of a sequence's first cameras, merged by stamp. Either camera may miss any
/// frame. Throws InputError at a malformed or out-of-order row.
class FrameReader {
 public:
  /// Two cameras' stamps this close belong to one frame, which takes cam0's.
  static constexpr TimeNs kSameInstantNs = 1'000'000;

  FrameReader(const Sequence& sequence, int camera_count);

  /// Empty at the end.
  std::optional<RecordedFrame> Next();

  /// From 0 to 1.
  double FractionRead() const { return cameras_.front().table.FractionRead(); }

 private:
  struct Camera {
    TextTable table;
    std::optional<TimeNs> row_t_ns;  ///< Of the row that is read but not yet used.

    void Advance();
    std::filesystem::path TakeImagePath();
    std::vector<Feature> TakeFeatures();
  };

  bool holds_tracks_;
  std::vector<Camera> cameras_;
};

}  // namespace haltere
