#pragma once

#include <optional>

#include <nlohmann/json_fwd.hpp>

#include "haltere/apps/run/frame_pipeline.h"

namespace haltere {

/// Checksums of a few frames and IMU samples, spread over a run. They tell its recording from
/// another with the same stamps, however that is named or packed.
class RecordingMarks {
 public:
  struct Mark {
    TimeNs frame_ns = 0;
    std::string frame;  ///< Of the first camera's pixels, or of its recorded tracks.
    TimeNs imu_ns = 0;
    std::string imu;
  };

  RecordingMarks() = default;
  /// Reads what ToJson gave. Throws nlohmann::json::exception.
  explicit RecordingMarks(const nlohmann::ordered_json& json);
  nlohmann::ordered_json ToJson() const;

  /// Takes every frame of a run, once it is tracked.
  void Add(const FrameWork& work);

  bool empty() const { return marks_.empty(); }
  bool are_of_images() const { return are_of_images_; }
  const std::vector<Mark>& marks() const { return marks_; }

 private:
  std::vector<Mark> marks_;
  bool are_of_images_ = false;
  std::int64_t frames_ = 0;
  std::int64_t stride_ = 1;
};

/// Empty if the first camera has no part in the frame.
std::optional<std::string> FrameChecksum(const FrameWork& work);
std::string ImuChecksum(const ImuSample& sample);

}  // namespace haltere
