#pragma once

#include <vector>

#include "haltere/estimator/filter/filter_state.h"
#include "haltere/estimator/window/dense_kernels.h"

namespace haltere {

/// The step that turning the world about the vertical through the IMU would cause, per radian.
/// Ends before the landmarks, which move with their anchors.
VecX YawDirection(const FilterState& state);

/// Applies an error vector to a state, and carries errors from the old state's tangent space to
/// the new one's by the step's Jacobian T.
///
/// An `invariant` step applies its yaw as a rigid turn of everything. T then takes the four
/// unobservable directions at the old state exactly to those at the new one.
class StateStep {
 public:
  StateStep(const FilterState& origin, const VecX& step, bool invariant);

  const FilterState& result() const { return result_; }

  /// P <- T P T'
  void Transport(MatrixView covariance) const;
  /// T error
  VecX Transport(const VecX& error) const;
  /// T' gradient
  VecX PullBack(VecX gradient) const;

 private:
  struct Block {
    int column;
    Mat3 jacobian;
  };

  void StepPose(const VecX& step, int column, Pose& pose);
  void MultiplyByTranspose(MatrixView rows) const;

  FilterState result_;
  // T = B + yaw_column_ * u', where B is block diagonal and u picks the IMU's yaw.
  std::vector<Block> blocks_;
  VecX yaw_column_;
};

}  // namespace haltere
