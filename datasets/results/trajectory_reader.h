#pragma once

#include "haltere/core/pose.h"
#include "haltere/datasets/tables/text_table.h"

namespace haltere {

struct TrajectoryRow {
  TimeNs t_ns = 0;
  Pose T_world_imu;
  std::optional<Mat6> covariance;  ///< As FrameEstimate::pose_covariance.
};

enum class QuaternionOrder { kWxyz, kXyzw };

/// What a file says of its quaternions' order.
enum class OrderEvidence {
  kNames,   ///< Its header names them.
  kFormat,  ///< It is spelled as TUM's or EuRoC's format prescribes.
  kNone,
};

/// Streams the poses of a TUM file, of EuRoC's ground truth or of a states.csv. Throws InputError
/// at a malformed or out-of-order row: a score must not rest on a repaired file.
class TrajectoryReader {
 public:
  explicit TrajectoryReader(const std::filesystem::path& path);

  /// Empty at the end.
  std::optional<TrajectoryRow> Next();

  /// That in which the rows are read, and why. Known after the first row.
  QuaternionOrder order() const { return order_; }
  OrderEvidence evidence() const { return evidence_; }

 private:
  void ChooseOrder();

  TextTable table_;
  QuaternionOrder order_ = QuaternionOrder::kWxyz;
  OrderEvidence evidence_ = OrderEvidence::kNames;
  std::optional<TimeNs> previous_ns_;
};

}  // namespace haltere
