#pragma once

#include <array>
#include <optional>

#include "haltere/core/calibration.h"
#include "haltere/sensors/backend_snapshot.h"
#include "haltere/sensors/imu_spectrum.h"
#include "haltere/sensors/sensor_options.h"

namespace haltere {

/// Starts from the IMU's stated noise, and corrects it where the readings' own spectrum or the
/// images contradict it.
class ImuNoiseMeter {
 public:
  ImuNoiseMeter(const ImuNoise& stated, const NoiseOptions& options);

  void Add(const ImuSample& sample);

  /// Tests the figures against the spectrum so far.
  void CheckSpectrum();

  /// Takes by how many times the variance of a sensor's predictions was exceeded, and the share of
  /// that variance which was this sensor's.
  void AddInnovation(int sensor, double variance_ratio, double share, bool is_stereo);

  /// Takes each new snapshot. A bias that moves further than its covariance allows shows errors too
  /// slow for the innovations to show.
  void WatchBias(const BackendSnapshot& snapshot, bool is_stereo);

  /// Takes that ratio from a failed attempt to start. It may as well come from a wrong calibration,
  /// so the noise rises only as far as the spectrum allows.
  void AddDisagreement(double variance_ratio);

  /// Lets the gyro's bias move by this much over the next readings.
  void FreeGyroBias(double change_radps);

  /// Drops what the images have asked for, after another cause was found.
  void ForgetImages() { levels_[0].gain = levels_[1].gain = 1; }

  /// A new back end has its own biases.
  void ForgetBias() { earlier_bias_.reset(); }

  /// With the options applied.
  ImuNoise noise() const;

  /// Whether the stated figures are far off.
  bool CorrectsStatedNoise() const;
  /// What a calibration would have to state for the run to take this noise.
  ImuNoise AsStated(const ImuNoise& noise) const;

 private:
  struct Level {
    double density;
    double random_walk;
    bool replaced = false;
    double gain = 1;            ///< What the images ask for beyond the density.
    double mean_log_ratio = 0;  ///< Of the latest innovations.
  };

  struct KnownBias {
    TimeNs t_ns;
    Vec3 accel;
    Mat3 covariance;
  };

  double GainToReach(int sensor, const ImuSpectrum::Floor& floor, double density) const;
  void FollowVibration(double rate, double mean_log_ratio);
  void Replace(int sensor, double density);

  NoiseOptions options_;
  double vibration_gain_ = 1;
  TimeNs last_ns_ = 0;
  TimeNs gyro_free_until_ns_ = 0;
  double free_gyro_walk_ = 0;
  ImuSpectrum spectrum_;
  std::optional<KnownBias> earlier_bias_;
  std::array<Level, 2> levels_;  ///< The gyro, then the accelerometer.
};

}  // namespace haltere
