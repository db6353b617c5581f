#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "haltere/datasets/text/text_values.h"

namespace haltere {

/// What is usual for the stamps of one kind of table.
struct StampHabits {
  TimeUnit unit = TimeUnit::kNanoseconds;
  /// Rows come at least this far apart, and less than a thousand times as far.
  double shortest_step_s = 0;
};

constexpr StampHabits kSampleStamps = {.shortest_step_s = 0.15e-3};
constexpr StampHabits kFrameStamps = {.shortest_step_s = 2e-3};
constexpr StampHabits kPoseStamps = {.shortest_step_s = 0.5e-3};

/// From a header's "ns", "us", "ms", "s" and the like.
std::optional<TimeUnit> TimeUnitNamed(std::string_view name);

/// The unit of a table's first stamps. A declared one holds unless they contradict it.
TimeUnit ChooseTimeUnit(std::span<const std::string> stamps, std::optional<TimeUnit> declared,
                        const StampHabits& habits);

/// Whether the stamps are like "1.40364E+18", with too few digits to tell rows apart.
bool LookRoundedBySpreadsheet(std::span<const std::string> stamps);

}  // namespace haltere
