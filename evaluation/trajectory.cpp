#include "haltere/evaluation/trajectory.h"

#include "haltere/datasets/text/input_file.h"

namespace haltere {

Trajectory::Trajectory(const std::filesystem::path& path) : path_(path) {
  TrajectoryReader reader(path);
  std::optional<TrajectoryRow> row = reader.Next();
  order_as_read_ = reader.order();
  evidence_ = reader.evidence();
  if (FileSize(path)) return;
  std::vector<TrajectoryRow> rows;
  for (; row; row = reader.Next()) rows.push_back(*row);
  rows_ = std::make_shared<std::vector<TrajectoryRow>>(std::move(rows));
}

Trajectory Trajectory::InMemory() const {
  std::vector<TrajectoryRow> rows;
  const PoseStream next = OpenAsRead();
  while (const std::optional<TrajectoryRow> row = next()) rows.push_back(*row);
  Trajectory other = *this;
  other.rows_ = std::make_shared<std::vector<TrajectoryRow>>(std::move(rows));
  return other;
}

Trajectory Trajectory::Reordered() const {
  Trajectory other = *this;
  other.is_reordered_ = !is_reordered_;
  return other;
}

Trajectory Trajectory::InOrder(QuaternionOrder order) const {
  Trajectory other = *this;
  if (evidence_ != OrderEvidence::kNames) other.is_reordered_ = order != order_as_read_;
  other.evidence_ = OrderEvidence::kNames;
  return other;
}

Trajectory Trajectory::Moved(const Pose& T_body_other) const {
  Trajectory other = *this;
  other.T_body_other_ = T_body_other;
  return other;
}

PoseStream Trajectory::Open() const {
  return [*this, next = OpenAsRead()] {
    std::optional<TrajectoryRow> row = next();
    if (!row) return row;
    Quat& q = row->T_world_imu.rotation;
    if (is_reordered_) {
      q = order_as_read_ == QuaternionOrder::kWxyz ? Quat(q.z(), q.w(), q.x(), q.y())
                                                   : Quat(q.x(), q.y(), q.z(), q.w());
    }
    if (T_body_other_) row->T_world_imu = row->T_world_imu * *T_body_other_;
    return row;
  };
}

PoseStream Trajectory::OpenAsRead() const {
  if (!rows_) {
    return [reader = std::make_shared<TrajectoryReader>(path_)] { return reader->Next(); };
  }
  return [rows = rows_, next = std::size_t{0}]() mutable {
    return next < rows->size() ? std::optional((*rows)[next++]) : std::nullopt;
  };
}

}  // namespace haltere
