#include "haltere/datasets/tables/stamp_columns.h"

#include <algorithm>
#include <cmath>

#include "haltere/core/quantile.h"
#include "haltere/datasets/tables/stamp_unit.h"

namespace haltere {
namespace {

bool HasWord(std::string_view field, std::string_view word) {
  return std::ranges::count(WordsOf(field), word) > 0;
}

std::optional<TimeUnit> UnitOfStampField(std::string_view field) {
  const std::optional<TimeUnit> unit = TimeUnitNamed(WordsOf(field).back());
  return unit ? unit : TimeUnitNamed(UnitIn(field));
}

bool FitInASecond(const std::vector<double>& numbers, TimeUnit unit) {
  const double per_second = std::pow(10.0, 9 - static_cast<int>(unit));
  return std::ranges::all_of(numbers, [&](double it) { return it >= 0 && it < per_second; });
}

}  // namespace

std::vector<double> NumbersAt(std::span<const Fields> rows, std::size_t place) {
  std::vector<double> numbers;
  for (const Fields& row : rows) {
    if (const auto number = place < row.size() ? ParseField(row[place]) : std::nullopt)
      numbers.push_back(*number);
  }
  return numbers;
}

std::vector<double> StepsOf(const std::vector<double>& numbers) {
  std::vector<double> steps;
  for (std::size_t i = 1; i < numbers.size(); ++i) steps.push_back(numbers[i] - numbers[i - 1]);
  return steps;
}

bool AreWhole(const std::vector<double>& numbers) {
  return std::ranges::all_of(numbers, [](double number) { return number == std::round(number); });
}

// Seconds that stand still while their neighbour climbs, faster than any counter or id would.
std::optional<StampFraction> UnnamedFraction(std::span<const Fields> rows, std::size_t place) {
  constexpr double kLeastStep = 100;
  const std::vector<double> seconds = NumbersAt(rows, place);
  const std::vector<double> rest = NumbersAt(rows, place + 1);
  if (rest.size() < 2 || !AreWhole(seconds) || !AreWhole(rest) ||
      !FitInASecond(rest, TimeUnit::kNanoseconds) || Quantile(StepsOf(seconds), 0.25) != 0 ||
      Quantile(StepsOf(seconds), 1) > kLeastStep || Median(StepsOf(rest)) < kLeastStep)
    return std::nullopt;
  const bool is_micro = FitInASecond(rest, TimeUnit::kMicroseconds);
  return StampFraction{place + 1, is_micro ? TimeUnit::kMicroseconds : TimeUnit::kNanoseconds};
}

std::vector<std::size_t> StampPlacesIn(const Fields& header) {
  std::vector<std::size_t> places;
  std::vector<std::size_t> fractions;
  for (std::size_t place = 0; place < header.size(); ++place) {
    const std::optional<StampFraction> fraction = FractionNamedIn(header, place);
    if (fraction) fractions.push_back(fraction->place);
    if (fraction || NamesColumn(header[place], {Column::kStamp})) places.push_back(place);
  }
  std::erase_if(places,
                [&](std::size_t place) { return std::ranges::count(fractions, place) > 0; });
  for (const char* mark : {"header", "stamp"}) {
    const auto is_marked = [&](std::size_t place) { return HasWord(header[place], mark); };
    if (std::ranges::count_if(places, is_marked) == 1)
      return {*std::ranges::find_if(places, is_marked)};
  }
  return places;
}

std::optional<StampFraction> FractionNamedIn(const Fields& header, std::size_t place) {
  if (place >= header.size() || UnitOfStampField(header[place]) != TimeUnit::kSeconds)
    return std::nullopt;
  constexpr std::size_t kMostColumns = 200;  // The search is quadratic.
  const std::vector<std::string> first = WordsOf(header[place]);
  for (std::size_t other = 0; other < std::min(header.size(), kMostColumns); ++other) {
    const std::optional<TimeUnit> unit = UnitOfStampField(header[other]);
    const std::vector<std::string> second = WordsOf(header[other]);
    const bool is_stamp = second == first || TimeUnitNamed(second.back()).has_value();
    if (unit && unit != TimeUnit::kSeconds && is_stamp &&
        std::equal(first.begin(), first.end() - 1, second.begin(), second.end() - 1))
      return StampFraction{other, *unit};
  }
  return std::nullopt;
}

void SettleFraction(std::span<const Fields> rows, TableLayout& layout) {
  if (layout.fraction) {
    // Otherwise the same stamp is given twice, in two units.
    if (!AreWhole(NumbersAt(rows, layout.places[0]))) {
      layout.fraction.reset();
    } else if (!FitInASecond({Median(NumbersAt(rows, layout.fraction->place))},
                             layout.fraction->unit)) {
      layout.places[0] = layout.fraction->place;
      layout.units[0].clear();
      layout.fraction.reset();
    }
    return;
  }
  const bool has_room = layout.is_named
                            ? std::ranges::count(layout.places, layout.places[0] + 1) == 0
                            : !rows.empty() && rows[0].size() > layout.places.size();
  if (has_room) layout.fraction = UnnamedFraction(rows, layout.places[0]);
  if (!layout.fraction || layout.is_named) return;
  for (std::size_t i = 1; i < layout.places.size(); ++i) ++layout.places[i];
}

void FindDisplacedStamps(std::span<const Fields> rows, TableLayout& layout) {
  const std::size_t count = layout.places.size();
  if (layout.is_named || rows.empty()) return;
  const auto rises = [&](std::size_t place) {
    return Quantile(StepsOf(NumbersAt(rows, place)), 0.1) > 0;
  };
  if (rows[0].size() > count && Median(StepsOf(NumbersAt(rows, 0))) == 1 && rises(1)) {
    for (std::size_t& place : layout.places) ++place;
  } else if (!rises(0) && rises(count - 1)) {
    std::rotate(layout.places.begin(), layout.places.end() - 1, layout.places.end());
  }
}

}  // namespace haltere
