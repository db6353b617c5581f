#pragma once

#include "haltere/estimator/smoother/band_system.h"
#include "haltere/estimator/smoother/batch_solver.h"
#include "haltere/factors/imu_factor.h"

namespace haltere {

/// A batch's factors between keyframes, and its priors.
class InertialBatch {
 public:
  /// Integrates the IMU with the biases of now, and fixes the tethers where their poses are.
  InertialBatch(const Batch& batch, const BatchSolveSettings& settings);

  /// Returns the cost. Also adds to `system` unless that is null.
  double Evaluate(const Batch& batch, BandSystem* system) const;

 private:
  struct Interval {
    ImuFactor imu;
    bool is_at_rest = false;
  };

  double EvaluatePriors(const Batch& batch, BandSystem* system) const;

  BatchSolveSettings settings_;
  std::vector<Interval> intervals_;
  std::vector<Pose> tethered_poses_;
  Vec<9> first_motion_weights_;
};

}  // namespace haltere
