#pragma once

#include "haltere/estimator/window/window_problem.h"

namespace haltere {

/// The scale change of a window, which one camera cannot see. Vectors are ordered as a
/// WindowPrior's unknowns, and only a Hessian's lower triangle is read. See docs/window.md.
class ScaleGauge {
 public:
  /// Of the oldest `frames` of `values`.
  ScaleGauge(const WindowProblem& problem, const WindowValues& values, int frames);

  /// Makes a quadratic in the poses blind to the scale change.
  void Hide(Eigen::Ref<MatX> hessian, Eigen::Ref<VecX> gradient) const;

  /// Makes a quadratic know of this scale change just what it knew of `earlier`.
  void CarryFrom(const ScaleGauge& earlier, const Mat3& R_now_earlier, Eigen::Ref<MatX> hessian,
                 Eigen::Ref<VecX> gradient) const;

  const VecX& direction() const { return direction_; }

 private:
  /// Puts (I + change reader') step for the step.
  void Substitute(const VecX& change, Eigen::Ref<MatX>& hessian, Eigen::Ref<VecX>& gradient) const;

  int frames_;
  VecX direction_;  ///< Per unit of the scale's logarithm, about the cameras' centre.
  VecX reader_;     ///< Its product with a step is the step's share of `direction_`.
};

}  // namespace haltere
