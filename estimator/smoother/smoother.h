#pragma once

#include <functional>
#include <optional>

#include "haltere/estimator/odometry.h"
#include "haltere/estimator/odometry_options.h"
#include "haltere/estimator/smoother/recording.h"
#include "haltere/factors/user/user_inputs.h"
#include "haltere/rig/calibration_gate.h"

namespace haltere {

/// Listens to a run of either back end, and then estimates all of it at once. See docs/smoother.md.
class Smoother {
 public:
  /// Takes a causal state to where the loops put it.
  using Placer = std::function<NavState(const NavState&)>;

  /// `given` is the calibration that the run starts with.
  Smoother(const OdometryOptions& options, const Calibration& given);

  /// Takes every frame, with its causal estimate unless the run is waiting to start or restart.
  /// `imu` reaches the frame, and overlaps that of the previous call.
  void AddFrame(const ScreenedFrame& frame, const ImuBuffer& imu,
                const std::optional<FrameEstimate>& estimate);

  void AddFactor(CheckedFactorPtr factor) { factors_.push_back(std::move(factor)); }

  /// One estimate per frame so far, at its stamp plus the time offset of `current`, the run's
  /// latest calibration. None if the run never started. `gate` has the run's verdicts on the
  /// calibration.
  SmoothedRun Smooth(const Calibration& current, CalibrationGate gate, const Placer& place = {},
                     const UserInputs& user = {}) const;

 private:
  OdometryOptions options_;
  Calibration given_;
  Recording recording_;
  std::vector<CheckedFactorPtr> factors_;
};

}  // namespace haltere
