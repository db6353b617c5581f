#include "haltere/datasets/trajectory_reader.h"

#include <fmt/format.h>

namespace haltere {
namespace {

constexpr std::size_t kFirstCovarianceColumn = 17;
constexpr std::size_t kStatesColumns = kFirstCovarianceColumn + 21;

TrajectoryRow ParseTumRow(const TextTable& table) {
  table.RequireColumns(8, "t x y z qx qy qz qw");
  if (table.columns() > 8) {
    table.Fail(fmt::format("expected 8 columns (t x y z qx qy qz qw), found {}", table.columns()));
  }
  const Vec3 imaginary = table.Vector(4);
  return {table.Stamp(0, TimeUnit::kSeconds),
          {Quat(table.Number(7), imaginary.x(), imaginary.y(), imaginary.z()), table.Vector(1)}};
}

TrajectoryRow ParseEurocRow(const TextTable& table) {
  table.RequireColumns(8, "stamp in ns, x, y, z, qw, qx, qy, qz");
  const Vec3 imaginary = table.Vector(5);
  TrajectoryRow row{
      table.Stamp(0, TimeUnit::kNanoseconds),
      {Quat(table.Number(4), imaginary.x(), imaginary.y(), imaginary.z()), table.Vector(1)}};
  if (table.columns() == kStatesColumns) {
    Mat6& covariance = row.covariance.emplace();
    std::size_t column = kFirstCovarianceColumn;
    for (int i = 0; i < 6; ++i) {
      for (int j = i; j < 6; ++j) covariance(i, j) = covariance(j, i) = table.Number(column++);
    }
  }
  return row;
}

}  // namespace

std::optional<TrajectoryRow> TrajectoryReader::Next() {
  if (!table_.NextRow()) return std::nullopt;
  TrajectoryRow row = table_.comma_separated() ? ParseEurocRow(table_) : ParseTumRow(table_);
  const double length = row.T_world_imu.rotation.norm();
  if (std::abs(length - 1) > 0.1) {
    table_.Fail(fmt::format("the quaternion's length is {:.3g}, not 1", length));
  }
  row.T_world_imu.rotation.normalize();
  if (previous_ns_ && row.t_ns < *previous_ns_) {
    table_.Fail("the stamp is before the previous one; sort the rows by time");
  }
  previous_ns_ = row.t_ns;
  return row;
}

}  // namespace haltere
