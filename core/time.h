#pragma once

#include <cmath>
#include <cstdint>

namespace haltere {

/// A timestamp or a duration. Doubles cannot hold nanoseconds since 1970.
using TimeNs = std::int64_t;

constexpr double ToSeconds(TimeNs duration_ns) { return static_cast<double>(duration_ns) * 1e-9; }

inline TimeNs ToNanoseconds(double duration_s) { return std::llround(duration_s * 1e9); }

}  // namespace haltere
