#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "haltere/core/time.h"

namespace haltere {

/// Each value is the unit's power of ten in nanoseconds.
enum class TimeUnit { kNanoseconds = 0, kMicroseconds = 3, kMilliseconds = 6, kSeconds = 9 };

/// Empty unless all of `text` is one finite number. The locale plays no part.
std::optional<double> ParseNumber(std::string_view text);
std::optional<std::int64_t> ParseInteger(std::string_view text);

/// Reads a decimal such as "1403636584.763555584" or "1.5e9" exactly, rounded to a nanosecond.
/// Empty beyond 145 years either side of zero, so that differences of stamps cannot overflow.
std::optional<TimeNs> ParseStamp(std::string_view text, TimeUnit unit);

/// Seconds with nine decimals, exactly.
std::string FormatSeconds(TimeNs t_ns);

/// A piece of input made fit for a message: quoted, cut short, without control characters.
std::string Quoted(std::string_view text);

/// One word of a POSIX shell.
std::string EscapeShell(std::string_view text);

}  // namespace haltere
