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

void TrajectoryReader::ChooseOrder() {
  const TableLayout& layout = table_.layout();
  if (layout.is_named) return;
  const std::size_t columns = table_.columns() - (layout.fraction ? 1 : 0);
  const bool by_blanks =
      layout.separator == Separator::kBlanks || layout.separator == Separator::kTab;
  const bool in_nanoseconds = table_.time_unit() == TimeUnit::kNanoseconds;
  const std::filesystem::path ending = table_.path().extension();
  const bool has_states = columns >= kFirstCovarianceColumn;
  if (by_blanks && columns > kPoseColumns && !has_states) {
    table_.Fail(
        fmt::format("expected 8 columns (t x y z qx qy qz qw), found {}", table_.columns()));
  }
  const bool is_tum = columns == kPoseColumns &&
                      (ending == ".tum" || (by_blanks && table_.time_unit() == TimeUnit::kSeconds));
  const bool is_like_euroc =
      columns > kPoseColumns || (in_nanoseconds && (!by_blanks || ending == ".csv"));
  order_ = is_like_euroc && !is_tum ? QuaternionOrder::kWxyz : QuaternionOrder::kXyzw;
  evidence_ = is_tum || has_states ? OrderEvidence::kFormat : OrderEvidence::kNone;
}

std::optional<TrajectoryRow> TrajectoryReader::Next() {
  if (!table_.NextRow()) return std::nullopt;
  table_.RequireColumns();
  if (!previous_ns_) ChooseOrder();
  const bool ends_in_w = order_ == QuaternionOrder::kXyzw;
  const Vec3 imaginary = table_.Vector(ends_in_w ? 4 : 5);
  const Quat rotation(table_.Number(ends_in_w ? 7 : 4), imaginary.x(), imaginary.y(),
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
