#pragma once

#include <vector>

#include "haltere/estimator/filter/gauge.h"

namespace haltere {

/// Applies an error vector to a state, and carries errors from the old state's tangent space to
/// the new one's by the step's Jacobian T.
///
/// The rotation and the scale change that `gauge_readers` find in the step are applied last, as one
/// similarity transform of everything. T then takes what a camera cannot see at the old state
/// exactly to what it cannot see at the new one. Zero readers give the plain step.
class StateStep {
 public:
  StateStep(const FilterState& origin, const VecX& step, const MatX& gauge_readers);
  StateStep(const FilterState& origin, const VecX& step)
      : StateStep(origin, step, MatX::Zero(step.size(), kGaugeReaders)) {}

  const FilterState& result() const { return result_; }

  /// P <- T P T'
  void TransportCovariance(MatrixView covariance) const;
  /// T error
  VecX Transport(const VecX& error) const;
  /// errors <- T errors
  void TransportColumns(MatrixView errors) const;
  /// T' gradient
  VecX PullBack(const VecX& gradient) const;

 private:
  struct Block {
    int column;
    Mat3 jacobian;
  };

  void AddPlainly(const VecX& step);
  void Transform(const Vec3& pivot, const Quat& rotation, double scale);
  VecX ApplyBlocks(const VecX& error) const;
  void MultiplyByBlocksTransposed(MatrixView rows) const;

  FilterState result_;
  // T = diag(scales_) * blocks_ + gauge_change_ * gauge_readers_'
  VecX scales_;
  std::vector<Block> blocks_;
  MatX gauge_change_;
  MatX gauge_readers_;
};

}  // namespace haltere
