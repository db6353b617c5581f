#pragma once

#include <cmath>
#include <numbers>

namespace haltere {

/// A function of time at one instant, with its first two derivatives.
struct SmoothSignal {
  double value = 0;
  double rate = 0;
  double acceleration = 0;

  SmoothSignal operator+(const SmoothSignal& other) const {
    return {value + other.value, rate + other.rate, acceleration + other.acceleration};
  }
};

struct Sinusoid {
  double amplitude = 0;
  double frequency_hz = 0;
  double phase = 0;

  /// `clock` is the sinusoid's own time, which may run unevenly.
  SmoothSignal At(const SmoothSignal& clock) const {
    const double omega = 2 * std::numbers::pi * frequency_hz;
    const double sine = amplitude * std::sin(omega * clock.value + phase);
    const double slope = amplitude * omega * std::cos(omega * clock.value + phase);
    return {sine, slope * clock.rate,
            slope * clock.acceleration - sine * omega * omega * clock.rate * clock.rate};
  }
};

}  // namespace haltere
