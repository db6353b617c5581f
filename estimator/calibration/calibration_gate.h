#pragma once

#include <optional>
#include <vector>

#include "haltere/core/state.h"
#include "haltere/estimator/calibration/correction_groups.h"
#include "haltere/estimator/calibration/dispersion_meter.h"

namespace haltere {

/// Holds each group of the calibration at its given value until the data contradict that, and
/// accounts for the chance that a fixed one is wrong. docs/calibration.md has the test.
class CalibrationGate {
 public:
  CalibrationGate(const OnlineCalibrationOptions& options, const CorrectedRig& rig);

  /// Frees the fixed group that the evidence contradicts most, if it does so with certainty, and
  /// returns its fit. The caller marginalizes that, and asks again.
  std::optional<CorrectionFit> FreeContradicted(const CorrectionEvidence& evidence,
                                                const Correction& correction);
  /// Updates the two uncertainties below. `variances` are those of the correction given the fixed
  /// groups.
  void Weigh(const CorrectionEvidence& evidence, const Correction& variances, TimeNs t_ns);

  /// Of the prior on each part that a back end is to estimate, and zero for the others.
  const Correction& prior_sigmas() const { return prior_sigmas_; }
  /// The same, but a fixed part has what it is likely to be off by.
  Correction LikelySigmas() const;
  bool IsFree(int index) const {
    return MayCalibrate(index) && prior_sigmas_[index] == sigmas_[index];
  }
  bool MayCalibrate(int index) const { return sigmas_[index] > 0; }
  /// What the errors of the fixed groups add to the covariance of the pose.
  const Mat6& fixed_covariance() const { return fixed_covariance_; }
  /// How well the data determine each part, fixed or not.
  const Correction& posterior_sigmas() const { return posterior_sigmas_; }

 private:
  void Free(const CorrectionGroup& group);
  double LogBayesFactor(const CorrectionEvidence& evidence, const CorrectionGroup& group) const;

  Correction sigmas_;
  std::vector<CorrectionGroup> fixed_;
  /// Held without a test while the rest of the stereo calibration stands.
  std::optional<CorrectionGroup> baseline_;
  double baseline_m_ = 0;
  Correction prior_sigmas_ = Correction::Zero();
  Mat6 fixed_covariance_ = Mat6::Zero();
  Correction likely_sigmas_;
  Correction posterior_sigmas_;
  DispersionMeter dispersion_;
};

}  // namespace haltere
