#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <vector>

#include "haltere/datasets/results/trajectory_reader.h"

namespace haltere {

/// Gives the next pose in time order; empty at the end.
using PoseStream = std::function<std::optional<TrajectoryRow>()>;

/// Poses that can be gone through several times. Bad ones throw InputError.
class Trajectory {
 public:
  /// A file is read anew on each pass; only a pipe's poses are kept in memory.
  explicit Trajectory(const std::filesystem::path& path);

  PoseStream Open() const;

  const std::filesystem::path& path() const { return path_; }
  OrderEvidence evidence() const { return evidence_; }
  /// The same, read once and for all.
  Trajectory InMemory() const;
  /// The same, with the quaternions read in the other order.
  Trajectory Reordered() const;
  /// The same, with an order that the user has stated. A header still goes first.
  Trajectory InOrder(QuaternionOrder order) const;
  /// The poses of a frame that is fixed to this one's body.
  Trajectory Moved(const Pose& T_body_other) const;

 private:
  PoseStream OpenAsRead() const;

  QuaternionOrder order_as_read_ = QuaternionOrder::kWxyz;
  OrderEvidence evidence_ = OrderEvidence::kNames;
  bool is_reordered_ = false;
  std::optional<Pose> T_body_other_;
  std::filesystem::path path_;
  std::shared_ptr<const std::vector<TrajectoryRow>> rows_;
};

}  // namespace haltere
