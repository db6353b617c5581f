#pragma once

#include "haltere/factors/bundle/bundle.h"

namespace haltere {

/// The scale change of a window, which one camera cannot see. See docs/window.md.
class ScaleGauge {
 public:
  /// For quadratics in `keys`, at `values`. Those have the calibration too.
  ScaleGauge(const Bundle& bundle, const Values& values, const Keys& keys);

  /// Makes a quadratic in the poses blind to the scale change.
  void Hide(Quadratic& quadratic) const { Substitute(-direction_, quadratic); }

  /// Gives a quadratic the same information on this scale change as it had on `earlier`.
  void CarryFrom(const ScaleGauge& earlier, const Mat3& R_now_earlier, Quadratic& quadratic) const;

  const VecX& direction() const { return direction_; }

 private:
  /// Puts (I + change reader') step for the step.
  void Substitute(const VecX& change, Quadratic& quadratic) const;

  std::vector<int> world_rows_;  ///< Where the points and vectors in the world begin.
  VecX direction_;               ///< Per unit of the scale's logarithm, about the cameras' centre.
  VecX reader_;                  ///< Its product with a step is the step's share of `direction_`.
};

}  // namespace haltere
