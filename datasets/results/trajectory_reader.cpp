#include "haltere/datasets/results/trajectory_reader.h"

#include <algorithm>

#include <fmt/format.h>

namespace haltere {
namespace {

constexpr std::size_t kPoseColumns = 8;
constexpr std::size_t kFirstCovarianceColumn = 17;
constexpr std::size_t kStatesColumns = kFirstCovarianceColumn + 21;

TableKind PoseTable(const std::filesystem::path& path) {
  const TimeUnit unit = path.extension() == ".tum" ? TimeUnit::kSeconds : TimeUnit::kNanoseconds;
  return {{{Column::kStamp},
           {Column::kPosition, 'x'},
           {Column::kPosition, 'y'},
           {Column::kPosition, 'z'},
           {Column::kQuaternion, 'w'},
           {Column::kQuaternion, 'x'},
           {Column::kQuaternion, 'y'},
           {Column::kQuaternion, 'z'}},
          {unit, kPoseStamps.shortest_step_s},
          TimeUnit::kSeconds};
}

// Without names, TUM's x y z w is told from EuRoC's w x y z by the habits of the two formats.
bool HasTumOrder(const TextTable& table) {
  if (table.layout().is_named) return false;
  const Separator separator = table.layout().separator;
  const bool in_nanoseconds = table.time_unit() == TimeUnit::kNanoseconds;
  const std::filesystem::path ending = table.path().extension();
  if (separator == Separator::kBlanks || separator == Separator::kTab) {
    if (table.columns() >= kFirstCovarianceColumn) return false;
    if (table.columns() > kPoseColumns) {
      table.Fail(
          fmt::format("expected 8 columns (t x y z qx qy qz qw), found {}", table.columns()));
    }
    return !in_nanoseconds || ending != ".csv";
  }
  if (in_nanoseconds || table.columns() > kPoseColumns) return false;
  if (ending == ".tum") return true;
  table.Fail(
      "the quaternion's order is ambiguous, since the stamps are like TUM's and the separators "
      "like EuRoC's; add a header such as t,x,y,z,qx,qy,qz,qw");
}

std::optional<Mat6> ParseCovariance(const TextTable& table) {
  const bool in_usual_order = std::ranges::max(table.layout().places) < kPoseColumns;
  if (table.columns() != kStatesColumns || !in_usual_order) return std::nullopt;
  Mat6 covariance;
  std::size_t column = kFirstCovarianceColumn;
  for (int i = 0; i < 6; ++i) {
    for (int j = i; j < 6; ++j) covariance(i, j) = covariance(j, i) = table.Number(column++);
  }
  return covariance;
}

}  // namespace

TrajectoryReader::TrajectoryReader(const std::filesystem::path& path)
    : table_(path, PoseTable(path)) {}

std::optional<TrajectoryRow> TrajectoryReader::Next() {
  if (!table_.NextRow()) return std::nullopt;
  table_.RequireColumns();
  if (!previous_ns_) has_tum_order_ = HasTumOrder(table_);
  const Vec3 imaginary = table_.Vector(has_tum_order_ ? 4 : 5);
  const Quat rotation(table_.Number(has_tum_order_ ? 7 : 4), imaginary.x(), imaginary.y(),
                      imaginary.z());
  if (std::abs(rotation.norm() - 1) > 0.1) {
    table_.Fail(fmt::format("the quaternion's length is {:.3g}, not 1", rotation.norm()));
  }
  const TrajectoryRow row{
      table_.Stamp(), {rotation.normalized(), table_.Vector(1)}, ParseCovariance(table_)};
  if (previous_ns_ && row.t_ns < *previous_ns_) {
    table_.Fail("the stamp is before the previous one; sort the rows by time");
  }
  previous_ns_ = row.t_ns;
  return row;
}

}  // namespace haltere
