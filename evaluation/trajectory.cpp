#include "haltere/evaluation/trajectory.h"

#include <fmt/core.h>

#include "haltere/core/errors.h"

namespace haltere {

Trajectory::Trajectory(const std::filesystem::path& path) : path_(path) {
  std::error_code unreadable;
  if (std::filesystem::is_regular_file(path, unreadable)) return;
  std::vector<TrajectoryRow> rows;
  const PoseStream next = Open();
  while (const std::optional<TrajectoryRow> row = next()) rows.push_back(*row);
  rows_ = std::make_shared<std::vector<TrajectoryRow>>(std::move(rows));
}

Trajectory::Trajectory(std::vector<TrajectoryRow> rows) {
  for (std::size_t i = 1; i < rows.size(); ++i) {
    if (rows[i].t_ns <= rows[i - 1].t_ns) {
      throw InputError(fmt::format("pose {} is not later than the one before it", i));
    }
  }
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
