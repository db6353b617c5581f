#include "haltere/datasets/results/observation_table.h"

#include <algorithm>

#include <fmt/compile.h>
#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/tables/fields.h"
#include "haltere/datasets/tables/text_table.h"

namespace haltere {

std::string ObservationsHeader() {
  return "#timestamp [ns],camera,track_id,u [px],v [px],residual [px],verdict,reason,"
         "residual_u [px],residual_v [px]\n";
}

std::string ObservationRows(const FrameObservations& frame) {
  fmt::memory_buffer text;
  const auto end = fmt::appender(text);
  for (const auto& [camera, feature, verdict, reason, residual_px] : frame.records) {
    fmt::format_to(end, FMT_COMPILE("{},{},{},{:.3f},{:.3f},"), frame.t_ns, camera, feature.id,
                   feature.pixel.x(), feature.pixel.y());
    if (residual_px) fmt::format_to(end, FMT_COMPILE("{:.3f}"), residual_px->norm());
    fmt::format_to(end, FMT_COMPILE(",{},{},"), kVerdictNames.at(static_cast<int>(verdict)),
                   kVerdictReasonNames.at(static_cast<int>(reason)));
    residual_px
        ? fmt::format_to(end, FMT_COMPILE("{:.3f},{:.3f}\n"), residual_px->x(), residual_px->y())
        : fmt::format_to(end, FMT_COMPILE(",\n"));
  }
  return fmt::to_string(text);
}

ObservationReader::ObservationReader(const std::filesystem::path& path)
    : lines_(path, TextTable::kMaxLineLength) {
  NextRow();
}

std::vector<ObservationRecord> ObservationReader::At(TimeNs t_ns) {
  std::vector<ObservationRecord> records;
  for (; row_ns_ && *row_ns_ <= t_ns; NextRow()) {
    if (*row_ns_ == t_ns) records.push_back(ParseRow());
  }
  return records;
}

void ObservationReader::NextRow() {
  row_ns_.reset();
  std::optional<std::string_view> line = lines_.Next();
  while (line && (line->empty() || line->starts_with('#'))) line = lines_.Next();
  if (!line) return;
  row_ = *line;
  row_ns_ = ParseInteger(line->substr(0, line->find(',')));
  if (!row_ns_) Fail("the row does not begin with a stamp");
}

ObservationRecord ObservationReader::ParseRow() const {
  constexpr std::size_t kColumns = 10;
  std::vector<std::string_view> fields;
  SplitFields(row_, Separator::kComma, fields);
  if (fields.size() < kColumns)
    Fail(fmt::format("expected {} columns, found {}", kColumns, fields.size()));
  const auto checked = [&](std::size_t column, const auto& value) {
    if (!value) Fail(fmt::format("column {} cannot be {}", column + 1, Quoted(fields[column])));
    return *value;
  };
  const auto number = [&](std::size_t column) {
    return checked(column, ParseNumber(fields[column]));
  };
  const auto index = [&](std::size_t column, const auto& names) {
    const auto found = std::ranges::find(names, fields[column]);
    return checked(column,
                   found == names.end() ? std::nullopt : std::optional(found - names.begin()));
  };
  const std::int64_t camera = checked(1, ParseInteger(fields[1]));
  if (camera < 0 || camera >= kMaxCameras) Fail(fmt::format("there is no camera {}", camera));
  return {static_cast<int>(camera),
          {checked(2, ParseInteger(fields[2])), {number(3), number(4)}},
          static_cast<Verdict>(index(6, kVerdictNames)),
          static_cast<VerdictReason>(index(7, kVerdictReasonNames)),
          fields[8].empty() ? std::nullopt : std::optional(Vec2{number(8), number(9)})};
}

void ObservationReader::Fail(std::string_view cause) const {
  throw InputError(fmt::format("{}:{}: {}", lines_.path().string(), lines_.line_number(), cause));
}

}  // namespace haltere
