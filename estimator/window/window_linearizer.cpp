#include "haltere/estimator/window/window_linearizer.h"

#include <algorithm>

#include "haltere/estimator/window/scale_gauge.h"

namespace haltere {
namespace {

// Up to the end of the last block that has a free part.
int RowsOfFree(const Correction& sigmas) {
  int rows = 0;
  for (const auto [start, size] : kCorrectionBlocks) {
    if (!sigmas.segment(start, size).isZero(0)) rows = start + size;
  }
  return rows;
}

double CorrectionCost(const WindowProblem& problem) {
  const auto sigmas = problem.settings.correction_sigmas.array();
  return (sigmas > 0).select(problem.values.correction.array() / sigmas, 0).square().sum() / 2;
}

}  // namespace

double WindowLinearizer::Linearize(const WindowProblem& problem, double damping) {
  equations_.Reset(problem.frames(), RowsOfFree(problem.settings.correction_sigmas));
  return AddAll(problem, damping);
}

void WindowLinearizer::LinearizeWithHeld(const WindowProblem& problem) {
  equations_.Reset(problem.frames(), CorrectionAt::kSize);
  AddAll(problem, 0);
}

double WindowLinearizer::AddAll(const WindowProblem& problem, double damping) {
  for (int i = 0; i < CorrectionAt::kSize; ++i) {
    const double sigma = problem.settings.correction_sigmas[i];
    if (sigma > 0) equations_.Free(i, problem.values.correction[i], sigma);
  }
  double cost = CorrectionCost(problem) + AddPrior(problem);
  for (int frame = 1; frame < problem.frames(); ++frame) cost += AddInterval(problem, frame);
  return cost + landmarks_.Eliminate(problem, problem.landmarks, damping, equations_);
}

void WindowLinearizer::LinearizeOldest(const WindowProblem& problem) {
  equations_.Reset(problem.frames(), CorrectionAt::kSize);
  const auto end = std::find_if(problem.landmarks.begin(), problem.landmarks.end(),
                                [](const Landmark& landmark) { return landmark.anchor.frame > 0; });
  landmarks_.Eliminate(problem, {problem.landmarks.begin(), end}, 0, equations_);
  LinearizePrior(problem);
  if (problem.settings.scale_invariant_prior) KeepScaleUnseen(problem);
  equations_.AddPrior(prior_hessian_, prior_gradient_);
  AddInterval(problem, 1);
}

void WindowLinearizer::KeepScaleUnseen(const WindowProblem& problem) {
  ScaleGauge(problem, problem.values, problem.frames())
      .Hide(equations_.dense(), equations_.gradient().head(equations_.dense().rows()));
  const int frames = problem.prior.frames();
  ScaleGauge(problem, problem.values, frames)
      .CarryFrom(ScaleGauge(problem, problem.prior.origin, frames), deviation_.unturn.transpose(),
                 prior_hessian_, prior_gradient_);
}

double WindowLinearizer::Cost(const WindowProblem& problem) {
  problem.prior.Deviate(problem.values, deviation_);
  double cost = CorrectionCost(problem) + problem.prior.Cost(deviation_);
  for (int frame = 1; frame < problem.frames(); ++frame) {
    const NavState& start = problem.values.states[frame - 1];
    const NavState& end = problem.values.states[frame];
    cost += problem.keyframes[frame].imu.Cost(start, end, problem.gains());
    for (const MotionFactor& factor : problem.keyframes[frame].other_factors) {
      cost += factor(start, end).value.squaredNorm() / 2;
    }
  }
  return cost + landmarks_.Cost(problem);
}

void WindowLinearizer::ApplyStep(const VecX& step, WindowProblem& problem) {
  landmarks_.BackSubstitute(step, problem.landmarks);
  problem.values.Apply(step);
}

double WindowLinearizer::AddPrior(const WindowProblem& problem) {
  LinearizePrior(problem);
  equations_.AddPrior(prior_hessian_, prior_gradient_);
  return problem.prior.Cost(deviation_);
}

void WindowLinearizer::LinearizePrior(const WindowProblem& problem) {
  const WindowPrior& prior = problem.prior;
  prior.Deviate(problem.values, deviation_);
  prior_gradient_ = prior.gradient;
  prior_gradient_.noalias() += prior.hessian * deviation_.value;
  deviation_.MultiplyFromRight(Eigen::Map<MatX>(prior_gradient_.data(), 1, prior.size()));
  prior_hessian_ = prior.hessian;
  deviation_.MultiplyFromRight(prior_hessian_);
  prior_hessian_.transposeInPlace();
  deviation_.MultiplyFromRight(prior_hessian_);
}

double WindowLinearizer::AddInterval(const WindowProblem& problem, int frame) {
  const NavState& start = problem.values.states[frame - 1];
  const NavState& end = problem.values.states[frame];
  const auto add = [&](const MotionResidual& residual, const GainsJacobian* d_gains) {
    equations_.AddMotionResidual(frame, residual, d_gains);
    return residual.value.squaredNorm() / 2;
  };
  const Keyframe& keyframe = problem.keyframes[frame];
  GainsJacobian storage;
  GainsJacobian* d_gains = equations_.correction_rows() > CorrectionAt::kImu ? &storage : nullptr;
  double cost = add(keyframe.imu.Evaluate(start, end, problem.gains(), d_gains), d_gains);
  for (const MotionFactor& factor : keyframe.other_factors)
    cost += add(factor(start, end), nullptr);
  return cost;
}

}  // namespace haltere
