#pragma once

#include <array>
#include <vector>

#include "haltere/core/state.h"
#include "haltere/estimator/window/window_layout.h"

namespace haltere {

/// The window's unknowns, but for the landmarks.
struct WindowValues {
  Correction correction = Correction::Zero();
  std::vector<NavState> states;

  /// `step` is ordered as in window_layout.h.
  void Apply(const VecX& step);
};

/// The cost d' H d / 2 + g' d, where d is how far the calibration, the poses that the prior knows
/// and the oldest motion have moved from `origin`.
///
/// An invariant prior measures d so that turning the window about z or shifting it moves d along
/// four constant directions, wherever the estimate has gone. What H does not know of yaw and
/// position at `origin`, it then never learns. docs/window.md has the derivation.
struct WindowPrior {
  /// d and its Jacobian J by a step of the values, which is sparse.
  struct Deviation {
    VecX value;
    Mat3 unturn;                   ///< Undoes the oldest frame's change of yaw.
    std::vector<Mat3> d_rotation;  ///< Per frame, at constant yaw.
    VecX d_yaw;
    Vec3 d_yaw_d_rotation;  ///< By the oldest frame's rotation.

    /// matrix <- matrix * J
    void MultiplyFromRight(Eigen::Ref<MatX> matrix) const;
  };

  int frames() const { return static_cast<int>(origin.states.size()); }
  int size() const { return MotionIndex(1, frames()); }

  /// Fills `deviation`, reusing its memory.
  void Deviate(const WindowValues& values, Deviation& deviation) const;
  double Cost(const Deviation& deviation) const;

  WindowValues origin;
  MatX hessian;
  VecX gradient;
  bool invariant = true;
};

}  // namespace haltere
