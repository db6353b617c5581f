#include "haltere/rig/calibration_gate.h"

#include <algorithm>
#include <array>
#include <utility>

#include <glog/logging.h>

#include "haltere/core/camera_overlap.h"
#include "haltere/rig/corrected_rig.h"

namespace haltere {
namespace {

constexpr double kDecisiveLogBayesFactor = 4.6;  // A hundred to one.
constexpr double kLogOddsOfWrongGroup = -3;      // One to twenty.
// Of the sigma of a wrong calibration: what a good one and a fair one are off by.
constexpr double kGoodShare = 0.1;
constexpr double kFairShare = 0.3;

// By how much a group's evidence is discounted, since any group may take the blame for what no
// group models. The dispersion is squared, as errors that wander come with as many that stay.
double DiscountOf(GroupKind kind, double dispersion) {
  constexpr double kUsualDispersion = 4;
  switch (kind) {
    // A wrong one of these ruins a run at once, and raises the dispersion by itself.
    case GroupKind::kMountPosition:
    case GroupKind::kMountRotation:
    case GroupKind::kBaseline:
    case GroupKind::kRelativePose:
      return std::min(dispersion, kUsualDispersion);
    default:
      return 2 * dispersion * dispersion;
  }
}

bool IsEstimatedFromStart(GroupKind kind, const OnlineCalibrationOptions& options) {
  switch (kind) {
    case GroupKind::kBaseline:
      return true;
    case GroupKind::kPinhole:
      return !options.gating || options.given_is_a_guess || options.intrinsics;
    case GroupKind::kDrift:
    case GroupKind::kReadout:
    case GroupKind::kGyro:
    case GroupKind::kAccel:
      return !options.gating;
    default:
      return !options.gating || options.given_is_a_guess;
  }
}

// Where the motion hides a lens's scale, noisy depths give a filter a false gradient and next to no
// information. So the data must have narrowed the prior along the step that they ask for.
bool MayBeFalseGradient(const CorrectionEvidence& evidence, const CorrectionGroup& group,
                        const Correction& sigmas) {
  constexpr double kLeastInformationRatio = 8;
  if (!evidence.is_linearized_once ||
      (group.kind != GroupKind::kPinhole && group.kind != GroupKind::kDistortion))
    return false;
  const CorrectionIndices& indices = group.indices;
  const std::optional<CorrectionFit> fit = evidence.Fit(indices, sigmas);
  return !fit ||
         fit->step.dot(MatX(evidence.information(indices, indices)) * fit->step) <
             kLeastInformationRatio * fit->step.cwiseQuotient(sigmas(indices)).squaredNorm();
}

// The mean square of the share of their sigmas by which the fixed groups are off, given the data.
// An exact calibration, such as a simulation's, then adds next to nothing to the covariance.
double SquaredShareOfFixed(const CorrectionEvidence& evidence, const CorrectionIndices& fixed,
                           const Correction& sigmas, double inflation) {
  constexpr double kMostLogFactor = 300;
  const std::array<std::pair<double, double>, 3> share_and_chance = {
      {{kGoodShare / 10, 0.8}, {kGoodShare, 0.2}, {kFairShare, 0.01}}};
  double weights = 0;
  double squares = 0;
  for (const auto& [share, chance] : share_and_chance) {
    const std::optional<CorrectionFit> fit = evidence.Fit(fixed, share * sigmas, inflation);
    const double weight =
        chance *
        std::exp(fit ? std::clamp(fit->log_bayes_factor, -kMostLogFactor, kMostLogFactor) : 0);
    weights += weight;
    squares += weight * share * share;
  }
  return squares / weights;
}

}  // namespace

CalibrationGate::CalibrationGate(const OnlineCalibrationOptions& options, const CorrectedRig& rig,
                                 const GroupSet& known_wrong)
    : sigmas_(SigmasIfWrong(options, rig)),
      prior_sigmas_(Correction::Zero(sigmas_.size())),
      posterior_sigmas_(sigmas_) {
  for (CorrectionGroup group : GroupsOf(rig)) {
    std::erase_if(group.indices, [this](int index) { return !MayCalibrate(index); });
    if (group.indices.empty()) continue;
    const bool is_known_wrong = known_wrong.contains({group.kind, group.camera});
    if (group.kind == GroupKind::kBaseline && !options.baseline && !is_known_wrong) {
      baselines_.push_back(group);
      baselines_m_[group.camera] = rig.geometry().GivenBaselineM(group.camera);
      // Views that share nothing see it only as a lever, which slight errors of the tracks
      // outweigh.
      if (!MeasuresDistance(rig.given().cameras))
        prior_sigmas_(group.indices) = kGoodShare * sigmas_(group.indices);
    } else if (is_known_wrong || IsEstimatedFromStart(group.kind, options)) {
      Estimate(group);
    } else {
      fixed_.push_back(group);
      // Fixed exactly, it would let a hundredth of a degree of error in the tracks tilt the world.
      if (group.kind == GroupKind::kMountRotation) {
        prior_sigmas_(group.indices) = kGoodShare * sigmas_(group.indices);
      }
    }
  }
}

void CalibrationGate::Estimate(const CorrectionGroup& group) {
  prior_sigmas_(group.indices) = sigmas_(group.indices);
  estimated_.insert({group.kind, group.camera});
}

// A wrong baseline looks much like a wrong gain of the accelerometer, and that like a wrong lever
// arm. So a rival takes the blame if it fits better on equal terms, and leaves nothing to be
// explained.
CorrectionGroup CalibrationGate::BestExplanation(const CorrectionEvidence& evidence,
                                                 const CorrectionGroup& contradicted) const {
  const auto fit_of = [&](const CorrectionGroup& group) {
    return evidence.Fit(group.indices, sigmas_, dispersion_.inflation()).value_or(CorrectionFit());
  };
  std::vector<CorrectionGroup> rivals = fixed_;
  rivals.insert(rivals.end(), baselines_.begin(), baselines_.end());
  CorrectionGroup best = contradicted;
  double most = fit_of(contradicted).log_bayes_factor;
  for (const CorrectionGroup& rival : rivals) {
    const double factor = fit_of(rival).log_bayes_factor;
    const std::optional<CorrectionFit> fit = evidence.Fit(rival.indices, sigmas_);
    if (factor <= most || !fit || factor - CostOfMovingPairs(evidence, rival) <= most) continue;
    CorrectionEvidence rest = evidence;
    rest.Marginalize(*fit);
    if (LogBayesFactor(rest, contradicted) > 0) continue;
    best = rival;
    most = factor;
  }
  return best;
}

// Plenty of data contradict even a well rectified pair. The directions that they hardly show must
// not then be left to follow whatever is unmodelled, so the data choose the width of the prior too.
void CalibrationGate::NarrowPrior(const CorrectionEvidence& evidence,
                                  const CorrectionGroup& group) {
  constexpr double kBestShare = 0.03;
  const double discount = DiscountOf(group.kind, dispersion_.inflation());
  double best_share = 1;
  double most = -HUGE_VAL;
  for (const double share : {1.0, kFairShare, kGoodShare, kBestShare}) {
    const std::optional<CorrectionFit> fit = evidence.Fit(group.indices, share * sigmas_, discount);
    if (fit && fit->log_bayes_factor > most)
      std::tie(most, best_share) = std::pair(fit->log_bayes_factor, share);
  }
  sigmas_(group.indices) *= best_share;
}

// The discount is meant for the data, but also falls on the prior of the pair's pose, which follows
// a shift of a principal point. This is the log odds that such a move costs in full.
double CalibrationGate::CostOfMovingPairs(const CorrectionEvidence& evidence,
                                          const CorrectionGroup& group) const {
  const std::optional<CorrectionFit> fit = evidence.Fit(group.indices, sigmas_);
  if (!fit) return 0;
  const Correction moves =
      evidence.dependence(Eigen::seqN(NavState::kSize, sigmas_.size()), group.indices) * fit->step;
  double cost = 0;
  for (const Corrected& corrected : corrected_) {
    const CorrectionIndices& moved = corrected.group.indices;
    if (corrected.group.kind == GroupKind::kRelativePose)
      cost += moves(moved).cwiseQuotient(sigmas_(moved)).squaredNorm() / 2;
  }
  return cost;
}

// Noisy depths and outliers add to the gradient at a steady rate, whatever the motion.
// So the step has a bias of that sum times its variance, which is large on a rig that hardly
// accelerates.
bool CalibrationGate::ContradictsLength(const CorrectionEvidence& evidence,
                                        const CorrectionGroup& baseline) const {
  constexpr double kLeastShare = 0.04;  // A smaller error of the scale may be the accelerometer's.
  constexpr double kMostFalseGradientPerS = 12;
  const std::optional<CorrectionFit> fit = evidence.Fit(baseline.indices, sigmas_);
  if (!fit) return false;
  const double length_m = baselines_m_.at(baseline.camera);
  const double share = std::abs(fit->step[0]) / length_m;
  const double variance = dispersion_.inflation() * fit->covariance(0, 0) / (length_m * length_m);
  return share > kLeastShare + kMostFalseGradientPerS * weighed_s_ * variance &&
         LogBayesFactor(evidence, baseline) > kDecisiveLogBayesFactor;
}

double CalibrationGate::LogBayesFactor(const CorrectionEvidence& evidence,
                                       const CorrectionGroup& group) const {
  const std::optional<CorrectionFit> fit =
      evidence.Fit(group.indices, sigmas_, DiscountOf(group.kind, dispersion_.inflation()));
  return fit ? fit->log_bayes_factor : 0;
}

std::optional<CorrectionFit> CalibrationGate::EstimateContradicted(
    const CorrectionEvidence& evidence) {
  std::erase_if(baselines_, [&](const CorrectionGroup& baseline) {
    const bool is_tested = ContradictsLength(evidence, baseline);
    if (is_tested) fixed_.push_back(baseline);
    return is_tested;
  });
  auto worst = fixed_.end();
  double most = kDecisiveLogBayesFactor;
  for (auto group = fixed_.begin(); group != fixed_.end(); ++group) {
    if (const double factor = LogBayesFactor(evidence, *group);
        factor > most && !MayBeFalseGradient(evidence, *group, sigmas_) &&
        factor - CostOfMovingPairs(evidence, *group) > kDecisiveLogBayesFactor) {
      most = factor;
      worst = group;
    }
  }
  if (worst == fixed_.end()) return std::nullopt;
  const CorrectionGroup blamed = BestExplanation(evidence, *worst);
  const Corrected trial{blamed, prior_sigmas_(blamed.indices), sigmas_(blamed.indices), weighed_s_};
  if (blamed.kind == GroupKind::kRelativePose) NarrowPrior(evidence, blamed);
  std::optional<CorrectionFit> fit = evidence.Fit(blamed.indices, sigmas_);
  if (!fit) return std::nullopt;
  VLOG(1) << "estimates the correction from " << blamed.indices.front() << " on, since that from "
          << worst->indices.front() << " has a log Bayes factor of " << most;
  corrected_.push_back(trial);
  Estimate(blamed);
  std::erase_if(fixed_, [&](const CorrectionGroup& it) { return it.indices == blamed.indices; });
  std::erase_if(baselines_,
                [&](const CorrectionGroup& it) { return it.indices == blamed.indices; });
  dispersion_ = {};  // The wrong group will have caused much of it.
  return fit;
}

std::optional<CorrectionFit> CalibrationGate::FixRefuted(const CorrectionEvidence& evidence) {
  // Until then, the data are mostly those that asked for the correction.
  constexpr double kLeastTrialS = 5;
  for (auto trial = corrected_.begin(); trial != corrected_.end(); ++trial) {
    const CorrectionGroup& group = trial->group;
    if (weighed_s_ - trial->since_s < kLeastTrialS) continue;
    std::optional<CorrectionFit> undo = evidence.Undo(group.indices, sigmas_);
    if (!undo) continue;
    CorrectionEvidence as_fixed = evidence;
    as_fixed.Marginalize(*undo);
    const std::optional<CorrectionFit> fit =
        as_fixed.Fit(group.indices, sigmas_, dispersion_.inflation());
    if (!fit || fit->log_bayes_factor > -kDecisiveLogBayesFactor) continue;
    VLOG(1) << "takes back the correction from " << group.indices.front() << " on";
    prior_sigmas_(group.indices) = trial->fixed_sigmas;
    estimated_.erase({group.kind, group.camera});
    sigmas_(group.indices) = trial->sigmas_if_wrong;
    (group.kind == GroupKind::kBaseline ? baselines_ : fixed_).push_back(group);
    corrected_.erase(trial);
    return undo;
  }
  return std::nullopt;
}

void CalibrationGate::CompleteLenses() {
  // Neither half can then be taken back by itself.
  std::erase_if(corrected_, [](const Corrected& it) {
    return it.group.kind == GroupKind::kPinhole || it.group.kind == GroupKind::kDistortion;
  });
  std::erase_if(fixed_, [this](const CorrectionGroup& group) {
    const int first = group.indices.front();
    const bool is_due =
        (group.kind == GroupKind::kPinhole && IsEstimated(first + LensAt::kCoefficients)) ||
        (group.kind == GroupKind::kDistortion && IsEstimated(first - LensAt::kCoefficients));
    if (is_due) Estimate(group);
    return is_due;
  });
}

void CalibrationGate::Weigh(const CorrectionEvidence& evidence, const Correction& variances,
                            TimeNs t_ns) {
  if (!first_weighed_ns_) first_weighed_ns_ = t_ns;
  weighed_s_ = ToSeconds(t_ns - *first_weighed_ns_);
  CorrectionIndices fixed;
  for (const CorrectionGroup& group : fixed_)
    fixed.insert(fixed.end(), group.indices.begin(), group.indices.end());
  const double squared_share =
      SquaredShareOfFixed(evidence, fixed, sigmas_, dispersion_.inflation());
  Correction likely_sigmas = sigmas_;
  for (const CorrectionGroup& group : fixed_) {
    const double chance_of_wrong =
        1 / (1 + std::exp(-kLogOddsOfWrongGroup - LogBayesFactor(evidence, group)));
    likely_sigmas(group.indices) *= std::sqrt(std::lerp(squared_share, 1.0, chance_of_wrong));
  }
  std::optional<CorrectionFit> likely = evidence.Fit(fixed, likely_sigmas);
  const std::optional<CorrectionFit> if_wrong = evidence.Fit(fixed, sigmas_);
  if (!likely || !if_wrong) return;
  dispersion_.Add(*if_wrong, t_ns);

  // The estimate has not taken the step, so that is an error too.
  likely->covariance += likely->step.lazyProduct(likely->step.transpose());
  const MatX added = evidence.CovarianceFrom(*likely, NavState::kSize + sigmas_.size());
  fixed_covariance_ = added.topLeftCorner<6, 6>();
  Correction total = variances + added.diagonal().tail(sigmas_.size());
  for (int i = 0; i < std::ssize(fixed); ++i) total[fixed[i]] = if_wrong->covariance(i, i);
  posterior_sigmas_ =
      (dispersion_.inflation() * total).cwiseMin(sigmas_.cwiseAbs2()).cwiseMax(0).cwiseSqrt();
}

}  // namespace haltere
