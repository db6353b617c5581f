#include "haltere/evaluation/trajectory.h"

namespace haltere {

Trajectory::Trajectory(const std::filesystem::path& path) : path_(path) {
  std::error_code unreadable;
  if (std::filesystem::is_regular_file(path, unreadable)) return;
  std::vector<TrajectoryRow> rows;
  const PoseStream next = Open();
  while (const std::optional<TrajectoryRow> row = next()) rows.push_back(*row);
  rows_ = std::make_shared<std::vector<TrajectoryRow>>(std::move(rows));
}

PoseStream Trajectory::Open() const {
  if (!rows_) {
    return [reader = std::make_shared<TrajectoryReader>(path_)] { return reader->Next(); };
  }
  return [rows = rows_, next = std::size_t{0}]() mutable {
    return next < rows->size() ? std::optional((*rows)[next++]) : std::nullopt;
  };
}

}  // namespace haltere
