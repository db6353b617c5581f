#include "haltere/datasets/tables/stamp_unit.h"

#include <algorithm>
#include <array>
#include <vector>

#include "haltere/core/quantile.h"

namespace haltere {
namespace {

constexpr std::array kTimeUnits = {TimeUnit::kNanoseconds, TimeUnit::kMicroseconds,
                                   TimeUnit::kMilliseconds, TimeUnit::kSeconds};

double SecondsPer(TimeUnit unit) { return std::pow(10.0, static_cast<int>(unit) - 9); }

struct StampSample {
  double middle = 0;
  double step = 0;  ///< Zero if all are alike.
  bool has_fractions = false;

  explicit StampSample(std::span<const std::string> stamps) {
    std::vector<double> values;
    std::vector<double> steps;
    for (const std::string& stamp : stamps) {
      const std::optional<double> value = ParseNumber(stamp);
      if (!value) continue;
      if (!values.empty() && *value != values.back()) {
        steps.push_back(std::abs(*value - values.back()));
      }
      has_fractions = has_fractions || *value != std::round(*value);
      values.push_back(*value);
    }
    if (!values.empty()) middle = Median(values);
    if (!steps.empty()) step = Median(steps);
  }

  bool StepIsWithin(TimeUnit unit, double least_s, double most_s) const {
    return step == 0 || (step * SecondsPer(unit) >= least_s && step * SecondsPer(unit) < most_s);
  }

  // From 1998 to 2099, counted from 1970.
  bool IsDate(TimeUnit unit) const {
    return middle * SecondsPer(unit) > 0.9e9 && middle * SecondsPer(unit) < 4.1e9;
  }
};

}  // namespace

std::optional<TimeUnit> TimeUnitNamed(std::string_view name) {
  const auto is_one_of = [&](std::initializer_list<std::string_view> spellings) {
    return std::ranges::count(spellings, name) > 0;
  };
  if (is_one_of({"ns", "nsec", "nsecs", "nanos", "nanosec", "nanosecs", "nanoseconds"}))
    return TimeUnit::kNanoseconds;
  if (is_one_of({"us", "usec", "usecs", "micros", "microsec", "microseconds", "µs", "μs"}))
    return TimeUnit::kMicroseconds;
  if (is_one_of({"ms", "msec", "msecs", "millis", "millisec", "milliseconds"}))
    return TimeUnit::kMilliseconds;
  if (is_one_of({"s", "sec", "secs", "seconds"})) return TimeUnit::kSeconds;
  return std::nullopt;
}

TimeUnit ChooseTimeUnit(std::span<const std::string> stamps, std::optional<TimeUnit> declared,
                        const StampHabits& habits) {
  const StampSample sample(stamps);
  const double shortest_s = habits.shortest_step_s;
  const auto is_possible = [&](TimeUnit unit) {
    return sample.StepIsWithin(unit, shortest_s / 4, 4e4 * shortest_s);
  };
  if (declared && is_possible(*declared)) return *declared;
  for (const TimeUnit unit : kTimeUnits) {
    if (sample.step > 0 && sample.IsDate(unit) && is_possible(unit)) return unit;
  }
  // A header often stays as it was when the stamps under it are converted.
  if (declared && !(declared == TimeUnit::kNanoseconds && sample.has_fractions)) return *declared;
  if (is_possible(habits.unit)) return habits.unit;
  for (const TimeUnit unit : kTimeUnits) {
    if (sample.StepIsWithin(unit, shortest_s, 1e3 * shortest_s)) return unit;
  }
  return habits.unit;
}

bool LookRoundedBySpreadsheet(std::span<const std::string> stamps) {
  constexpr double kSmallestDate = 1e9;
  constexpr std::size_t kLongestMantissa = 11;  // Resolves a date to a second at best.
  return std::adjacent_find(stamps.begin(), stamps.end()) != stamps.end() &&
         std::ranges::all_of(stamps, [](const std::string& stamp) {
           return stamp.find_first_of("eE") <= kLongestMantissa &&
                  ParseNumber(stamp).value_or(0) >= kSmallestDate;
         });
}

}  // namespace haltere
