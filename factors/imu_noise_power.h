#pragma once

#include <algorithm>

#include "haltere/core/calibration.h"
#include "haltere/core/imu_buffer.h"

namespace haltere {

/// Samples further apart than this no longer describe the motion between them.
constexpr double kLongestRegularSpacingS = 0.025;

/// Where they were not measured, the true readings are taken for random walks, as lively as an
/// agile drone's. Per axis, in rad/s/sqrt(s) and m/s^2/sqrt(s).
inline Vec6 UnseenWalk() { return (Vec6() << Vec3::Constant(1.5), Vec3::Constant(5)).finished(); }

/// The squared noise density on each axis between two samples: the sensor's own, a share of the
/// vibration, and a gap's.
inline Vec6 NoisePower(const ImuNoise& noise, const ImuSample& from, const ImuSample& to,
                       double spacing_s) {
  // A mount that shakes on two axes rocks on the third too. A blow along one axis does not.
  constexpr double kSharedByAxes = 0.2;
  // Over a gap the error is a Brownian bridge's.
  Vec6 power = (UnseenWalk() * std::max(0.0, spacing_s - kLongestRegularSpacingS)).cwiseAbs2() / 12;
  power.head<3>().array() += noise.gyro_density * noise.gyro_density;
  power.tail<3>().array() += noise.accel_density * noise.accel_density;
  // White noise of density s makes successive samples differ by 2 s^2 / spacing.
  const Vec3 vibration =
      (noise.vibration_share * (to.accel - from.accel)).cwiseAbs2() * (spacing_s / 2);
  const double median = vibration.sum() - vibration.minCoeff() - vibration.maxCoeff();
  power.tail<3>().array() += (1 - kSharedByAxes) * vibration.array() + kSharedByAxes * median;
  return power;
}

/// Its mean over an interval of some length, extra variances included.
inline Vec6 MeanNoisePower(const ImuNoise& noise, const ImuInterval& interval) {
  const std::vector<ImuSample>& samples = interval.samples;
  Vec6 sum = Vec6::Zero();
  for (std::size_t i = 0; i < interval.spacing_s.size(); ++i) {
    sum += (NoisePower(noise, samples[i], samples[i + 1], interval.spacing_s[i]) +
            interval.extra_variances[i]) *
           ToSeconds(samples[i + 1].t_ns - samples[i].t_ns);
  }
  return sum / ToSeconds(samples.back().t_ns - samples.front().t_ns);
}

}  // namespace haltere
