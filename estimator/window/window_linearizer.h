#pragma once

#include "haltere/estimator/window/landmark_eliminator.h"

namespace haltere {

/// Turns a window into its normal equations. Keeps its memory from call to call.
class WindowLinearizer {
 public:
  /// Returns the cost. `damping` applies to the landmarks.
  double Linearize(const WindowProblem& problem, double damping);

  /// The same without damping, and with the held parts of the correction too.
  void LinearizeWithHeld(const WindowProblem& problem);
  /// Takes only the factors that involve the oldest keyframe.
  void LinearizeOldest(const WindowProblem& problem);

  double Cost(const WindowProblem& problem);

  /// Moves all unknowns by a solution of the equations from Linearize.
  void ApplyStep(const VecX& step, WindowProblem& problem);

  NormalEquations& equations() { return equations_; }

  /// What the linearized problem gains by its solution.
  double PredictedDecrease(const VecX& step) {
    return landmarks_.OwnDecrease() - equations_.gradient().dot(step) / 2;
  }

  /// See LandmarkEliminator.
  void HoldWarps(bool holds) { landmarks_.HoldWarps(holds); }

 private:
  double AddAll(const WindowProblem& problem, double damping);
  void LinearizePrior(const WindowProblem& problem);
  void KeepScaleUnseen(const WindowProblem& problem);
  double AddPrior(const WindowProblem& problem);
  double AddInterval(const WindowProblem& problem, int frame);

  NormalEquations equations_;
  LandmarkEliminator landmarks_;
  WindowPrior::Deviation deviation_;
  MatX prior_hessian_;
  VecX prior_gradient_;
};

}  // namespace haltere
