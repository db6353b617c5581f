#pragma once

#include <functional>

#include "haltere/estimator/filter/state_step.h"
#include "haltere/graph/residual_block.h"
#include "haltere/rig/correction_evidence.h"

namespace haltere {

/// Gives the residuals at an estimate.
using Measurement = std::function<Linearization(const FilterState&)>;

struct UpdateSettings {
  int iterations = 5;
  bool invariant = true;
  /// A step that moves the residuals by less than this, as a root mean square, is the last.
  double converged_sigmas = 1;
};

/// How the state's error depends on two causes that the filter follows apart. An update brings it
/// up to date.
struct ErrorSources {
  /// G, where G G' is the covariance of the part that is the accelerometer's noise.
  MatrixView by_accelerometer;
  CorrectionEvidence& fixed;    ///< Of the fixed parts of the calibration.
  bool measurement_is_angular;  ///< It comes from a camera, which does not see the scale.
  /// The prior is the IMU's alone, and so exact in plain coordinates, with no scale to carry along.
  bool prior_is_inertial;

  void Transport(const StateStep& step) const {
    step.TransportColumns(by_accelerometer);
    step.TransportColumns(fixed.dependence.topRows(by_accelerometer.rows()));
  }
};

/// The iterated Kalman update: Gauss-Newton on the prior plus one measurement. Holds work space.
class IteratedUpdate {
 public:
  explicit IteratedUpdate(const UpdateSettings& settings) : settings_(settings) {}

  /// Returns false, and changes nothing, if the measurement is not finite.
  bool Apply(const Measurement& measurement, FilterState& state, MatrixView covariance,
             const ErrorSources* sources = nullptr);

  /// The gauge readers for a step from `state`, as the settings want them.
  MatX ReadersAt(const FilterState& state, const ConstMatrixView& covariance) const;

 private:
  /// Factors S = H P H' + I and whitens r - H offset with it.
  bool Factor(const Linearization& blocks, const ConstMatrixView& covariance, const VecX& offset);
  /// H' inv(S) (r - H offset), after Factor.
  VecX WeightedGradient(const Linearization& blocks) const;
  /// Updates `dependence` after Factor. Returns its transposed effect on the whitened innovation.
  MatX Explain(const Linearization& blocks, MatrixView dependence);
  /// Does that for both sources at the last iterate, and returns what to add to the step.
  VecX FollowSources(const Linearization& blocks, const StateStep& iterate,
                     const ConstMatrixView& covariance, const MatX& readers,
                     const ErrorSources& sources);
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
