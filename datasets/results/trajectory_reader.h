#pragma once

#include "haltere/core/pose.h"
#include "haltere/datasets/tables/text_table.h"

namespace haltere {

struct TrajectoryRow {
  TimeNs t_ns = 0;
  Pose T_world_imu;
  std::optional<Mat6> covariance;  ///< As FrameEstimate::pose_covariance.
};

/// Streams the poses of a TUM file, of EuRoC's ground truth or of a states.csv. Throws InputError
/// at a malformed or out-of-order row: a score must not rest on a repaired file.
class TrajectoryReader {
 public:
  explicit TrajectoryReader(const std::filesystem::path& path);

  /// Empty at the end.
  std::optional<TrajectoryRow> Next();

 private:
  TextTable table_;
  bool has_tum_order_ = false;
  std::optional<TimeNs> previous_ns_;
};

}  // namespace haltere
