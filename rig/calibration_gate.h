#pragma once

#include <map>
#include <optional>
#include <vector>

#include "haltere/core/state.h"
#include "haltere/rig/correction_groups.h"
#include "haltere/rig/dispersion_meter.h"

namespace haltere {

/// Keeps each group of the calibration fixed at its given value until the data contradict that, and
/// accounts for the chance that a fixed one is wrong. docs/calibration.md has the test.
class CalibrationGate {
 public:
  /// The groups in `known_wrong` are estimated from the start.
  CalibrationGate(const OnlineCalibrationOptions& options, const CorrectedRig& rig,
                  const GroupSet& known_wrong = {});

  /// Starts to estimate the fixed group that the evidence contradicts most, if it does so with
  /// certainty, and returns its fit. The caller marginalizes that, and asks again.
  std::optional<CorrectionFit> EstimateContradicted(const CorrectionEvidence& evidence);
  /// Fixes a group again whose correction later data refute, and returns what undoes its
  /// fit. The caller marginalizes that, and puts what has no prior sigma back to its given value.
  std::optional<CorrectionFit> FixRefuted(const CorrectionEvidence& evidence);
  /// Starts to estimate all of each lens of which the pinhole or the distortion is estimated. The
  /// two were fitted together, so that a correction of one leaves the other wrong.
  void CompleteLenses();
  /// Updates the two uncertainties below. `variances` are those of the correction given the fixed
  /// groups.
  void Weigh(const CorrectionEvidence& evidence, const Correction& variances, TimeNs t_ns);

  /// Of the prior on each part that a back end is to estimate, and zero for the others.
  const Correction& prior_sigmas() const { return prior_sigmas_; }

  bool IsEstimated(int index) const {
    return MayCalibrate(index) && prior_sigmas_[index] == sigmas_[index];
  }
  const GroupSet& estimated_groups() const { return estimated_; }
  bool MayCalibrate(int index) const { return sigmas_[index] > 0; }
  /// What the errors of the fixed groups add to the covariance of the pose.
  const Mat6& fixed_covariance() const { return fixed_covariance_; }
  /// How well the data determine each part, fixed or not.
  const Correction& posterior_sigmas() const { return posterior_sigmas_; }

 private:
  /// A group that is estimated because the data contradicted it.
  struct Corrected {
    CorrectionGroup group;
    VecX fixed_sigmas;     ///< Of its prior before that.
    VecX sigmas_if_wrong;  ///< Before they were narrowed.
    double since_s;
  };

  bool ContradictsLength(const CorrectionEvidence& evidence, const CorrectionGroup& baseline) const;
  void Estimate(const CorrectionGroup& group);
  double LogBayesFactor(const CorrectionEvidence& evidence, const CorrectionGroup& group) const;
  double CostOfMovingPairs(const CorrectionEvidence& evidence, const CorrectionGroup& group) const;

  CorrectionGroup BestExplanation(const CorrectionEvidence& evidence,
                                  const CorrectionGroup& contradicted) const;

  void NarrowPrior(const CorrectionEvidence& evidence, const CorrectionGroup& group);

  Correction sigmas_;
  GroupSet estimated_;
  std::vector<CorrectionGroup> fixed_;
  std::vector<CorrectionGroup> baselines_;  ///< These stay fixed against small evidence.
  std::map<int, double> baselines_m_;       ///< By camera.
  std::vector<Corrected> corrected_;
  std::optional<TimeNs> first_weighed_ns_;
  double weighed_s_ = 0;
  Correction prior_sigmas_;
  Mat6 fixed_covariance_ = Mat6::Zero();

  Correction posterior_sigmas_;
  DispersionMeter dispersion_;
};

}  // namespace haltere
