#include "haltere/datasets/tables/unnamed_columns.h"

#include <algorithm>

#include <fmt/format.h>

#include "haltere/core/quantile.h"
#include "haltere/datasets/tables/column_fit.h"

namespace haltere {
namespace {

constexpr std::size_t kMostRowsToJudge = 2000;

// Without the empty fields at its end.
template <typename Field>
std::ptrdiff_t FilledWidth(const std::vector<Field>& fields) {
  return std::find_if(fields.rbegin(), fields.rend(), [](const Field& it) { return !it.empty(); })
             .base() -
         fields.begin();
}

// Negative where the rows are narrower than the header.
std::ptrdiff_t SurplusOf(std::span<const Fields> rows, const TableLayout& layout) {
  std::vector<double> filled;
  std::vector<double> widths;
  for (const Fields& row : rows) {
    filled.push_back(static_cast<double>(FilledWidth(row)));
    widths.push_back(static_cast<double>(row.size()));
  }
  const std::ptrdiff_t named = FilledWidth(layout.header);
  return std::clamp<std::ptrdiff_t>(named, std::lround(Median(filled)),
                                    std::lround(Median(widths))) -
         named;
}

// With `count` unnamed columns put in at `place` or, if negative, so many names taken out there.
// Empty if that takes a wanted one out.
std::optional<TableLayout> Shifted(TableLayout layout, std::size_t place, std::ptrdiff_t count) {
  const auto move = [&](std::size_t& it) {
    if (it < place) return true;
    if (static_cast<std::ptrdiff_t>(it - place) + count < 0) return false;
    it += count;
    return true;
  };
  if (!std::ranges::all_of(layout.places, move)) return std::nullopt;
  if (layout.fraction && !move(layout.fraction->place)) return std::nullopt;
  const auto at = layout.header.begin() + static_cast<std::ptrdiff_t>(place);
  if (count < 0) {
    layout.header.erase(at, at - count);
  } else if (!layout.header.empty()) {
    layout.header.insert(at, count, "");
  }
  return layout;
}

// The header as it stands comes first, if it is among them. Only a shift next to a wanted column
// can give other places than its neighbour does.
std::vector<TableLayout> WaysToAlign(const TableLayout& layout, std::ptrdiff_t surplus) {
  const std::size_t last = FilledWidth(layout.header) + std::min<std::ptrdiff_t>(surplus, 0);
  std::vector<std::size_t> places = {0, last};
  for (const std::size_t place : layout.places) places.push_back(std::min(place + 1, last));
  std::ranges::sort(places, std::greater());
  std::vector<TableLayout> ways;
  for (const std::size_t place : places) {
    const std::optional<TableLayout> way = Shifted(layout, place, surplus);
    if (way && (ways.empty() || ways.back().places != way->places)) ways.push_back(*way);
  }
  return ways;
}

// Nothing tells one further column of a list of images or tracks from another, so those follow.
bool HoldsReadings(const std::vector<Column>& wanted) {
  return wanted.size() > 1 && wanted[1].quantity != Column::kFile &&
         wanted[1].quantity != Column::kTrackId;
}

// A table with poses is left alone, since its width is what tells the quaternion's order.
void SkipUnnamedCounter(std::span<const Fields> rows, const std::vector<Column>& wanted,
                        TableLayout& layout) {
  if (FilledWidth(rows[0]) <= std::ssize(wanted) || layout.places[0] != 0 || !IsCounter(rows, 0) ||
      std::ranges::count(wanted, Column::kQuaternion, &Column::quantity) > 0)
    return;
  const std::optional<TableLayout> shifted = Shifted(layout, 0, 1);
  if (shifted && Quantile(StepsOf(NumbersAt(rows, 1)), 0.1) > 0 &&
      MisfitOf(rows, wanted, *shifted) < MisfitOf(rows, wanted, layout))
    layout = *shifted;
}

}  // namespace

std::string SettleWidth(std::span<const Fields> rows, const std::vector<Column>& wanted,
                        TableLayout& layout) {
  if (rows.empty()) return "";
  rows = rows.first(std::min(rows.size(), kMostRowsToJudge));
  if (layout.header.empty()) {
    SkipUnnamedCounter(rows, wanted, layout);
    return "";
  }
  // Stamps that were found elsewhere have settled it, and a header of blanks says nothing.
  if (!layout.is_named &&
      (layout.places[0] != 0 || FilledWidth(layout.header) < std::ssize(wanted)))
    return "";
  const std::ptrdiff_t named = FilledWidth(layout.header);
  const std::ptrdiff_t width = named + SurplusOf(rows, layout);
  if (width > named && !layout.fraction) {
    // One name over a stamp of two columns.
    if (const std::optional<StampFraction> fraction = UnnamedFraction(rows, layout.places[0])) {
      layout = Shifted(layout, fraction->place, 1).value_or(layout);
      layout.fraction = fraction;
      if (width == named + 1) return "";
    }
  }
  if (width == named) return "";
  const std::vector<TableLayout> ways = WaysToAlign(layout, width - FilledWidth(layout.header));
  // Rows that lack a wanted column are reported one by one.
  if (ways.empty() || (ways.size() == 1 && ways[0].places == layout.places)) return "";
  std::vector<int> misfits(ways.size());
  std::ranges::transform(ways, misfits.begin(),
                         [&](const TableLayout& way) { return MisfitOf(rows, wanted, way); });
  const auto best = std::ranges::min_element(misfits);
  if (*best >= kImpossibleFit ||
      (HoldsReadings(wanted) && std::ranges::count(misfits, *best) > 1)) {
    return fmt::format(
        "the header names {} columns and the rows have {}, and their values do not settle which is "
        "which; give each column one name",
        named, width);
  }
  layout = ways[best - misfits.begin()];
  return "";
}

}  // namespace haltere
