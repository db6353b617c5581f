#pragma once

#include "haltere/core/pose.h"
#include "haltere/datasets/text_table.h"

namespace haltere {

struct TrajectoryRow {
  TimeNs t_ns = 0;
  Pose T_world_imu;
  std::optional<Mat6> covariance;  ///< As FrameEstimate::pose_covariance.
};

/// Streams the poses of a TUM file (separated by blanks) or of EuRoC's ground truth or a
/// states.csv (by commas). Throws InputError at a malformed or out-of-order row.
class TrajectoryReader {
 public:
  explicit TrajectoryReader(const std::filesystem::path& path) : table_(path) {}

  /// Empty at the end.
  std::optional<TrajectoryRow> Next();

 private:
  TextTable table_;
  std::optional<TimeNs> previous_ns_;
};

}  // namespace haltere
