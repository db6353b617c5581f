#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>

#include "haltere/core/eigen_types.h"

namespace haltere {

/// Each use of randomness has its own stream, so that one setting changes one thing.
enum class RandomStream {
  kTrajectory,
  kScene,
  kTexture,
  kCalibration,
  kImu,
  kTrackLives,
  kPixelNoise,
  kImageNoise,
  kCloud,
  kStamps,
  kFixedFeatures,
  kImuGains,
  kMounting,
  kScanFaults,
  kWheels,
  kGnss,
  kDepth

};

/// SplitMix64 with its own samplers: the standard distributions differ between libraries.
class Random {
 public:
  Random(int seed, RandomStream stream, std::uint64_t index = 0)
      : state_(Mix(Mix(Mix(seed) + static_cast<std::uint64_t>(stream)) + index)) {}

  std::uint64_t Bits() { return Mix(state_ += 0x9e3779b97f4a7c15U); }

  double Uniform(double low = 0, double high = 1) {
    return low + (high - low) * static_cast<double>(Bits() >> 11U) * 0x1p-53;
  }

  /// By Box and Muller's transform.
  double Normal() {
    const double radius = std::sqrt(-2 * std::log(1 - Uniform()));
    return radius * std::cos(Angle());
  }

  double Angle() { return Uniform(0, 2 * std::numbers::pi); }

  template <int Size>
  Vec<Size> NormalVector() {
    Vec<Size> values;
    for (double& value : values) value = Normal();
    return values;
  }

  Vec3 Direction() { return NormalVector<3>().normalized(); }

 private:
  static std::uint64_t Mix(std::uint64_t bits) {
    bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31U);
  }

  std::uint64_t state_;
};

}  // namespace haltere
