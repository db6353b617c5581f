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

 private:
  std::filesystem::path path_;
  std::shared_ptr<const std::vector<TrajectoryRow>> rows_;
};

}  // namespace haltere
