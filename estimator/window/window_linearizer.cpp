#include "haltere/estimator/window/window_linearizer.h"

#include <algorithm>

namespace haltere {

double WindowLinearizer::Linearize(const WindowProblem& problem, double damping) {
  equations_.Reset(problem.frames());
  double cost = AddPrior(problem);
  for (int frame = 1; frame < problem.frames(); ++frame) cost += AddInterval(problem, frame);
  return cost + landmarks_.Eliminate(problem, problem.landmarks, damping, equations_);
}

void WindowLinearizer::LinearizeOldest(const WindowProblem& problem) {
  equations_.Reset(problem.frames());
  AddPrior(problem);
  AddInterval(problem, 1);
  const auto end = std::find_if(problem.landmarks.begin(), problem.landmarks.end(),
                                [](const Landmark& landmark) { return landmark.anchor.frame > 0; });
  landmarks_.Eliminate(problem, {problem.landmarks.begin(), end}, 0, equations_);
}

double WindowLinearizer::Cost(const WindowProblem& problem) {
  problem.prior.Deviate(problem.values, deviation_);
  double cost = problem.prior.Cost(deviation_);
  for (int frame = 1; frame < problem.frames(); ++frame) {
    const NavState& start = problem.values.states[frame - 1];
    const NavState& end = problem.values.states[frame];
    cost += problem.keyframes[frame].imu.Cost(start, end);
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
  const WindowPrior& prior = problem.prior;
  prior.Deviate(problem.values, deviation_);
  prior_gradient_ = prior.gradient;
  prior_gradient_.noalias() += prior.hessian * deviation_.value;
  deviation_.MultiplyFromRight(Eigen::Map<MatX>(prior_gradient_.data(), 1, prior.size()));
  prior_hessian_ = prior.hessian;
  deviation_.MultiplyFromRight(prior_hessian_);
  prior_hessian_.transposeInPlace();
  deviation_.MultiplyFromRight(prior_hessian_);
  equations_.AddPrior(prior_hessian_, prior_gradient_);
  return prior.Cost(deviation_);
}

double WindowLinearizer::AddInterval(const WindowProblem& problem, int frame) {
  const NavState& start = problem.values.states[frame - 1];
  const NavState& end = problem.values.states[frame];
  const auto add = [&](const MotionResidual& residual) {
    equations_.AddMotionResidual(frame, residual);
    return residual.value.squaredNorm() / 2;
  };
  const Keyframe& keyframe = problem.keyframes[frame];
  double cost = add(keyframe.imu.Evaluate(start, end));
  for (const MotionFactor& factor : keyframe.other_factors) cost += add(factor(start, end));
  return cost;
}

}  // namespace haltere
