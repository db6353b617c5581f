#pragma once

#include "haltere/estimator/filter/filter_backend.h"
#include "haltere/simulator/simulator.h"

namespace haltere {

OdometryOptions FilterDefaults();

/// The true states of the first `count` of a simulation's frames.
Initialization TrueInitialization(const Simulator& simulator,
                                  const std::vector<TrackedFrame>& frames, std::size_t count);

/// A filter that starts from the true states of a simulation's first second.
class FilterFromTruth {
 public:
  FilterFromTruth(const SimulatorOptions& simulation, const OdometryOptions& options);

  /// Processes the next frame. Empty at the end.
  std::optional<FrameEstimate> Step();

  const Simulator& simulator() const { return simulator_; }
  const KalmanFilter& filter() const { return backend_->filter(); }
  const TrackedFrame& last_frame() const { return tracks_.frames[next_ - 1]; }

 private:
  Simulator simulator_;
  SimulatedTracks tracks_;
  ImuBuffer imu_;
  std::size_t next_ = 21;
  std::unique_ptr<FilterBackend> backend_;
};

/// The plain error vector that takes `origin` to `state`.
VecX StateDifference(const FilterState& state, const FilterState& origin);

/// The blocks' residuals, and their Jacobian for the whole error vector.
VecX StackedResiduals(const Linearization& blocks);
MatX StackedJacobian(const Linearization& blocks, int columns);

}  // namespace haltere
