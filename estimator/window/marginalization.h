#pragma once

#include <optional>
#include <vector>

#include "haltere/estimator/window/window_linearizer.h"

namespace haltere {

/// The cost x' H x / 2 + g' x.
struct Quadratic {
  MatX hessian;
  VecX gradient;
};

/// The quadratic in the `kept` unknowns that is left when it is minimized over the `removed` ones.
/// Others are ignored. Empty unless the removed ones' block is positive definite.
std::optional<Quadratic> SchurComplement(const Quadratic& full, const std::vector<int>& removed,
                                         const std::vector<int>& kept);

/// What the factors on the oldest keyframe, and on the landmarks that it anchors, say of the rest.
std::optional<WindowPrior> MarginalizeOldest(const WindowProblem& problem,
                                             WindowLinearizer& linearizer);

/// What is known of the states before any measurement: the biases roughly, and by definition the
/// position and yaw of `fixed_frame`.
WindowPrior FirstPrior(const WindowValues& values, int fixed_frame,
                       double accel_bias_sigma_mps2 = 0.1);

}  // namespace haltere
