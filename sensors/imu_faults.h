#pragma once

#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "haltere/core/imu_buffer.h"
#include "haltere/sensors/fault_log.h"

namespace haltere {

/// Finds the readings of one three-axis sensor that lie at the end of its range.
class ClipDetector {
 public:
  /// `ranges` are those that such sensors offer, in ascending order.
  explicit ClipDetector(std::vector<double> ranges) : ranges_(std::move(ranges)) {}

  /// Takes every reading. Returns for how many in a row each axis has been clipped. The first two
  /// may come to light only with the third.
  Eigen::Vector3i Add(const Vec3& reading, double step_s);

  /// Empty until the sensor has clipped, and again if it reads more.
  std::optional<double> limit() const { return limit_; }

 private:
  struct Plateau {
    int samples = 0;
    double duration_s = 0;
    bool steep_entry = false;
    bool exact = false;
  };
  bool ShowsLimit(const Plateau& plateau, double level) const;

  std::vector<double> ranges_;
  Vec3 last_ = Vec3::Zero();
  std::array<Plateau, 3> plateaus_;
  double largest_ = 0;
  std::optional<double> limit_;
};

/// Finds where a three-axis sensor repeats a reading for longer than its noise makes likely.
class HoldDetector {
 public:
  /// Takes every reading. Returns for how long this one has been held; zero if that is no fault.
  double Add(const Vec3& reading, double step_s);

 private:
  Vec3 last_ = Vec3::Zero();
  Vec3 last_change_ = Vec3::Zero();
  double changes_ = 0;
  double reversals_ = 0;
  double chance_repeats_ = 0;
  int run_ = 0;
  double run_s_ = 0;
};

/// Stores IMU samples with extra variance on just the intervals and axes that are clipped or held.
class ImuFaults {
 public:
  ImuFaults();

  /// Returns whether it also added variance to earlier samples.
  bool Add(const ImuSample& sample, ImuBuffer& imu, FaultLog& log);

 private:
  // For the newest sample of the gyro (0) or the accelerometer (1).
  void DistrustHeld(int sensor, TimeNs step_ns, ImuBuffer& imu, FaultLog& log);
  bool DistrustClipped(int sensor, TimeNs step_ns, ImuBuffer& imu, FaultLog& log);

  std::array<ClipDetector, 2> clips_;
  std::array<HoldDetector, 2> holds_;
};

}  // namespace haltere
