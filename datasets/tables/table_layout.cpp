#include "haltere/datasets/tables/table_layout.h"

#include <algorithm>
#include <map>
#include <numeric>

#include <fmt/format.h>

#include "haltere/core/errors.h"
#include "haltere/datasets/tables/stamp_columns.h"
#include "haltere/datasets/text/text_values.h"

namespace haltere {
namespace {

constexpr std::size_t kMostLinesAboveRows = 200;

// Rows have more digits than the titles above them, so each digit gets a vote.
Separator CommonSeparator(const std::vector<NumberedLine>& lines) {
  std::map<Separator, std::ptrdiff_t> votes = {{Separator::kComma, 0}};
  std::size_t voters = 0;
  for (const NumberedLine& line : lines) {
    if (HoldsNoRow(line.text)) continue;
    if (++voters > kMostLinesAboveRows) break;
    votes[SeparatorOf(line.text)] += std::ranges::count_if(
        line.text, [](char letter) { return letter >= '0' && letter <= '9'; });
  }
  return std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; })->first;
}

// A spoilt row is still a row, and is to be reported as one.
bool IsRow(const Fields& fields, std::size_t stamp_place) {
  const std::string_view stamp = stamp_place < fields.size() ? fields[stamp_place] : "";
  if (ParseField(stamp)) return true;
  const auto filled = std::ranges::count_if(fields, [](auto field) { return !field.empty(); });
  const auto numbers =
      std::ranges::count_if(fields, [](auto field) { return ParseField(field).has_value(); });
  return numbers > 2 || (filled > 1 && stamp.find_first_of("0123456789") == 0);
}

/// Where a header's fields put each wanted column.
class HeaderReading {
 public:
  HeaderReading(const Fields& fields, const std::vector<Column>& wanted)
      : fields_(fields), wanted_(wanted), places_(wanted.size()) {
    places_[0] = StampPlacesIn(fields);
    for (std::size_t i = 1; i < wanted.size(); ++i) {
      for (std::size_t place = 0; place < fields.size(); ++place) {
        if (NamesColumn(fields[place], wanted[i])) places_[i].push_back(place);
      }
    }
    GiveAlphaToTheGyro();
  }

  bool IsComplete() const {
    return std::ranges::none_of(places_, [](const auto& places) { return places.empty(); });
  }

  // Empty if the header is complete and clear, or agrees with the usual order as far as it goes.
  std::string Ambiguity() const {
    for (std::size_t i = 0; i < wanted_.size(); ++i) {
      if (places_[i].empty() || places_[i][0] == i) continue;
      if (places_[i].size() > 1) {
        return fmt::format("both {} and {} could be {}; rename or remove one",
                           Quoted(fields_[places_[i][0]]), Quoted(fields_[places_[i][1]]),
                           wanted_[i].Name());
      }
      if (IsComplete()) continue;
      const auto missing = std::ranges::find_if(places_, [](const auto& it) { return it.empty(); });
      return fmt::format(
          "{} is not in its usual place, and no column is named {}; give that name to its column",
          Quoted(fields_[places_[i][0]]), wanted_[missing - places_.begin()].Name());
    }
    return "";
  }

  void ApplyTo(TableLayout& layout) const {
    layout.is_named = IsComplete();
    layout.header.assign(fields_.begin(), fields_.end());
    for (std::size_t i = 0; i < wanted_.size(); ++i) {
      layout.places[i] = places_[i].empty() ? i : places_[i][0];
      if (layout.places[i] < fields_.size()) layout.units[i] = UnitIn(fields_[layout.places[i]]);
    }
    layout.fraction = FractionNamedIn(fields_, layout.places[0]);
  }

 private:
  // Beside "omega" it names the accelerometer, as in Kalibr, but beside "a" the gyro.
  void GiveAlphaToTheGyro() {
    for (std::size_t i = 0; i < wanted_.size(); ++i) {
      const auto accel = std::ranges::find(wanted_, Column{Column::kAccel, wanted_[i].component});
      if (wanted_[i].quantity != Column::kGyro || !places_[i].empty() || accel == wanted_.end())
        continue;
      std::vector<std::size_t>& rivals = places_[accel - wanted_.begin()];
      const auto alpha = std::ranges::find_if(rivals, [&](std::size_t place) {
        return WordsOf(fields_[place])[0].starts_with("alpha");
      });
      if (rivals.size() != 2 || alpha == rivals.end()) continue;
      places_[i] = {*alpha};
      rivals.erase(alpha);
    }
  }

  const Fields& fields_;
  const std::vector<Column>& wanted_;
  std::vector<std::vector<std::size_t>> places_;
};

// Without the comment sign, and a label such as "format:".
std::string_view HeaderText(std::string_view line) {
  line.remove_prefix(std::min(line.find_first_not_of("#% "), line.size()));
  const std::size_t end = line.find_first_of(":=,;\t[(");
  const bool has_label = end < line.size() && (line[end] == ':' || line[end] == '=') &&
                         line.find(line[end], end + 1) == std::string_view::npos;
  return has_label ? Trimmed(line.substr(end + 1)) : line;
}

// A header may have kept its commas when the rows lost theirs, or the reverse.
Fields HeaderFields(std::string_view line, Separator separator) {
  line = HeaderText(line);
  Fields fields;
  SplitFields(line, Separator::kComma, fields);
  const bool kept_commas = SeparatorOf(line) == Separator::kComma && fields.size() > 2;
  if (!kept_commas) SplitFields(line, separator, fields);
  if (fields.size() == 1) SplitFields(line, Separator::kBlanks, fields);
  return fields;
}

// In "# TUM format timestamp tx ...", the first words name no column, and the rows are narrower.
void SkipLeadingProse(const Fields& header, std::size_t row_width, TableLayout& layout) {
  const std::size_t first = std::ranges::min(layout.places);
  if (header.size() <= row_width) return;
  const std::size_t surplus = std::min(header.size() - row_width, first);
  for (const char* counter : {"id", "index", "seq", "frame"}) {
    if (surplus > 0 && WordsOf(header[surplus - 1]).front() == counter) return;
  }
  for (std::size_t& place : layout.places) place -= surplus;
  layout.header.erase(layout.header.begin(),
                      layout.header.begin() + static_cast<std::ptrdiff_t>(surplus));
  if (layout.fraction) layout.fraction->place -= std::min(surplus, layout.fraction->place);
}

void TakeUnitsRow(const Fields& fields, TableLayout& layout) {
  for (std::size_t i = 0; i < layout.places.size(); ++i) {
    if (layout.places[i] < fields.size() && !fields[layout.places[i]].empty()) {
      layout.units[i] = UnitIn(fields[layout.places[i]]);
    }
  }
}

// The nearest line that is as wide as the rows is the header, though it names too little. Failing
// that, so is one that names the stamp among enough fields.
const NumberedLine* PartialHeader(const std::vector<NumberedLine>& lines, std::size_t row_width,
                                  const TableLayout& layout) {
  constexpr std::size_t kMostFieldsOfATitle = 3;
  const NumberedLine* of_other_width = nullptr;
  for (std::size_t i = layout.first_row; i-- > 0;) {
    if (layout.separator == Separator::kBlanks && HoldsNoRow(lines[i].text)) continue;
    const Fields fields = HeaderFields(lines[i].text, layout.separator);
    if (fields.size() == row_width) return &lines[i];
    const bool is_prose = SeparatorOf(lines[i].text) == Separator::kBlanks;
    if (of_other_width == nullptr && !is_prose && fields.size() > kMostFieldsOfATitle &&
        fields.size() >= layout.places.size() && !StampPlacesIn(fields).empty())
      of_other_width = &lines[i];
  }
  return of_other_width;
}

}  // namespace

bool HoldsNoRow(std::string_view line) {
  const std::size_t first = line.find_first_not_of(" \t,;\"");
  return first == std::string_view::npos || line[first] == '#';
}

TableLayout DetectLayout(const std::vector<NumberedLine>& lines, const std::vector<Column>& wanted,
                         const std::filesystem::path& path) {
  TableLayout layout{.separator = CommonSeparator(lines),
                     .places = std::vector<std::size_t>(wanted.size()),
                     .units = std::vector<std::string>(wanted.size())};
  std::iota(layout.places.begin(), layout.places.end(), 0);
  std::size_t other_lines = 0;
  Fields row;
  Fields prose_header;
  for (; layout.first_row < lines.size(); ++layout.first_row) {
    const NumberedLine& line = lines[layout.first_row];
    const bool is_comment = HoldsNoRow(line.text);
    SplitFields(line.text, layout.separator, row);
    if (!is_comment && IsRow(row, layout.places[0])) break;
    if (!is_comment && ++other_lines > kMostLinesAboveRows) {
      throw InputError(fmt::format("{}:{}: no row with a stamp up to here; is this the right file?",
                                   path.string(), line.number));
    }
    const Fields fields = HeaderFields(line.text, layout.separator);
    const HeaderReading header(fields, wanted);
    if (header.IsComplete() && header.Ambiguity().empty()) {
      header.ApplyTo(layout);
      prose_header = SeparatorOf(line.text) == Separator::kBlanks ? fields : Fields();
    } else if (layout.is_named && !is_comment) {
      TakeUnitsRow(fields, layout);
    }
  }
  if (layout.first_row == lines.size()) return layout;
  if (layout.is_named) {
    SkipLeadingProse(prose_header, row.size(), layout);
    return layout;
  }

  if (const NumberedLine* line = PartialHeader(lines, row.size(), layout)) {
    const Fields fields = HeaderFields(line->text, layout.separator);
    const HeaderReading header(fields, wanted);
    if (const std::string ambiguity = header.Ambiguity(); !ambiguity.empty()) {
      throw InputError(fmt::format("{}:{}: the header is ambiguous: {}", path.string(),
                                   line->number, ambiguity));
    }
    header.ApplyTo(layout);
  }
  return layout;
}

}  // namespace haltere
