#include "haltere/datasets/tables/column_fit.h"

#include <algorithm>
#include <cmath>

#include "haltere/core/quantile.h"
#include "haltere/core/state.h"

namespace haltere {
namespace {

// The median length of the vectors in these columns.
double UsualLength(std::span<const Fields> rows, std::span<const std::size_t> places) {
  std::vector<double> lengths;
  for (const Fields& row : rows) {
    double squares = 0;
    for (const std::size_t place : places)
      squares += std::pow(place < row.size() ? ParseField(row[place]).value_or(0) : 0, 2);
    lengths.push_back(std::sqrt(squares));
  }
  return Median(lengths);
}

int StampMisfit(std::span<const Fields> rows, std::size_t place, bool may_stand_still) {
  const std::vector<double> stamps = NumbersAt(rows, place);
  if (stamps.empty()) return kImpossibleFit;
  if (stamps.size() == 1) return 0;
  if (Quantile(StepsOf(stamps), 0.25) < 0 || (!may_stand_still && stamps.back() == stamps.front()))
    return kImpossibleFit;
  // A sensor of 1 kHz with stamps in milliseconds looks the same.
  return IsCounter(rows, place) ? 2 : 0;
}

int MeasurementMisfit(std::span<const Fields> rows, std::size_t place, const Column& column) {
  constexpr double kLargerThanAnyReading = 1e8;
  constexpr double kFastestSteadyRateRadps = 4;
  const std::vector<double> values = NumbersAt(rows, place);
  if (values.empty() || std::abs(Median(values)) > kLargerThanAnyReading) return kImpossibleFit;
  const auto [least, most] = std::ranges::minmax(values);
  const bool spins = least > kFastestSteadyRateRadps || most < -kFastestSteadyRateRadps;
  // Flags and counters are written without a decimal mark, and readings seldom are.
  const bool is_whole = std::ranges::all_of(rows, [&](const Fields& row) {
    return place >= row.size() || ParseInteger(row[place]).has_value();
  });
  return (column.quantity == Column::kGyro && spins ? 4 : 0) + (IsCounter(rows, place) ? 2 : 0) +
         (is_whole ? 1 : 0);
}

int GravityMisfit(double length, std::string_view unit) {
  const auto is_near = [&](double gravity) { return std::abs(length / gravity - 1) < 0.3; };
  if (is_near(unit == "g" ? 1 : kGravity)) return 0;
  return is_near(1) || is_near(1000) ? 2 : 4;
}

int ColumnMisfit(std::span<const Fields> rows, std::size_t place, const Column& column) {
  switch (column.quantity) {
    case Column::kFile:
      return NumbersAt(rows, place).empty() ? 0 : 2;
    case Column::kTrackId:
      return AreWhole(NumbersAt(rows, place)) ? 0 : kImpossibleFit;
    case Column::kPixel:
      return 0;
    default:
      return MeasurementMisfit(rows, place, column);
  }
}

}  // namespace

bool IsCounter(std::span<const Fields> rows, std::size_t place) {
  const std::vector<double> numbers = NumbersAt(rows, place);
  return AreWhole(numbers) && Median(StepsOf(numbers)) == 1;
}

int MisfitOf(std::span<const Fields> rows, const std::vector<Column>& wanted,
             const TableLayout& layout) {
  const bool has_tracks = std::ranges::count(wanted, Column{Column::kTrackId}) > 0;
  int misfit = StampMisfit(rows, layout.places[0], has_tracks || layout.fraction.has_value());
  for (std::size_t i = 1; i < wanted.size(); ++i) {
    misfit += ColumnMisfit(rows, layout.places[i], wanted[i]);
    const auto length = [&](std::size_t count) {
      return UsualLength(rows, std::span(layout.places).subspan(i, count));
    };
    if (wanted[i] == Column{Column::kAccel, 'x'})
      misfit += GravityMisfit(length(3), layout.units[i]);
    if (wanted[i] == Column{Column::kQuaternion, 'w'} && std::abs(length(4) - 1) > 0.01)
      misfit += 8;
  }
  return misfit;
}

}  // namespace haltere
