#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "haltere/core/measurements.h"

namespace haltere {

/// The noise density that each of the IMU's axes shows in the three octaves below half its rate.
/// Motion and vibration can only add to a band, and only a low-pass filter takes from it.
class ImuSpectrum {
 public:
  void Add(const ImuSample& sample);

  struct Floor {
    double density;  ///< Of the quietest axis in the quietest band, leaving out the highest.
    double loudest;  ///< Of the loudest axis in its own quietest band.
    double peak;     ///< Of the loudest axis in the loudest band.
    bool is_white;   ///< All bands and axes are alike, as the sensor's own noise would be.
  };

  /// Of the gyro (0) or the accelerometer (1), lately. Empty until there are enough samples.
  std::optional<Floor> FloorOf(int sensor) const;

 private:
  static constexpr int kOctaves = 3;

  /// Takes third differences of the means of 1, 2 or 4 samples, in which smooth motion cancels.
  struct Octave {
    std::array<Vec6, 4> recent = {Vec6::Zero(), Vec6::Zero(), Vec6::Zero(), Vec6::Zero()};
    std::int64_t count = 0;
    Vec6 mean_magnitude = Vec6::Zero();
  };

  std::array<Octave, kOctaves> octaves_;
  TimeNs first_ns_ = 0;
  TimeNs last_ns_ = 0;
};

}  // namespace haltere
