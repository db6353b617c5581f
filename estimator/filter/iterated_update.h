#pragma once

#include <functional>

#include "haltere/estimator/filter/residual_block.h"
#include "haltere/estimator/filter/state_step.h"

namespace haltere {

/// Gives the residuals at an estimate.
using Measurement = std::function<Linearization(const FilterState&)>;

struct UpdateSettings {
  int iterations = 5;
  bool invariant = true;
  /// A step that moves the residuals by less than this, as a root mean square, is the last.
  double converged_sigmas = 1;
};

/// The part of the state's error that is the accelerometer's noise.
struct AccelerometerShare {
  MatrixView
      dependence;  ///< G, where G G' is that part's covariance. An update brings it up to date.
  bool measurement_is_angular;  ///< It comes from a camera, which does not see the scale.
  /// The prior is the IMU's alone, and so exact in plain coordinates, with no scale to carry along.
  bool prior_is_inertial;
};

/// The iterated Kalman update: Gauss-Newton on the prior plus one measurement. Holds work space.
class IteratedUpdate {
 public:
  explicit IteratedUpdate(const UpdateSettings& settings) : settings_(settings) {}

  /// Changes nothing if the measurement is empty or not finite.
  void Apply(const Measurement& measurement, FilterState& state, MatrixView covariance,
             const AccelerometerShare* share = nullptr);

 private:
  /// Factors S = H P H' + I and whitens r - H offset with it.
  bool Factor(const Linearization& blocks, const ConstMatrixView& covariance, const VecX& offset);
  /// H' inv(S) (r - H offset), after Factor.
  VecX WeightedGradient(const Linearization& blocks) const;
  /// Updates `dependence`, after Factor. Returns the squared length of the noise that was found.
  double ExplainByNoise(const Linearization& blocks, MatrixView dependence);
  /// Does that at the last iterate, and returns what to add to the step.
  VecX CorrectScale(const Linearization& blocks, const StateStep& iterate,
                    const ConstMatrixView& covariance, const MatX& readers,
                    const AccelerometerShare& share);
  MatX ReadersAt(const FilterState& state, const ConstMatrixView& covariance) const;
  bool HasConverged(const Linearization& blocks, const VecX& step) const;

  Eigen::Map<MatX> System() { return {storage_.data(), rows_ + size_ + 1, rows_}; }

  UpdateSettings settings_;
  Eigen::Index rows_ = 0;
  Eigen::Index size_ = 0;
  /// From the top: S, -P H' and the innovation; then L, -P H' inv(L)' and the whitened innovation.
  std::vector<double> storage_;
  std::vector<double> transposed_storage_;
  MatX carried_covariance_;
};

}  // namespace haltere
