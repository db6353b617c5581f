#include "haltere/estimator/window/marginalization.h"

#include "haltere/estimator/dense_kernels.h"

namespace haltere {
namespace {

void AppendRange(std::vector<int>& indices, int begin, int end) {
  for (int index = begin; index < end; ++index) indices.push_back(index);
}

}  // namespace

std::optional<Quadratic> SchurComplement(const Quadratic& full, const std::vector<int>& removed,
                                         const std::vector<int>& kept) {
  const auto removed_size = std::ssize(removed);
  const auto kept_size = std::ssize(kept);
  MatX columns(removed_size + kept_size + 1, removed_size);
  columns << full.hessian(removed, removed), full.hessian(kept, removed),
      full.gradient(removed).transpose();
  if (!FactorInPlace(columns)) return std::nullopt;
  const auto coupling = columns.middleRows(removed_size, kept_size);
  MatX lower = full.hessian(kept, kept);
  SubtractGramian(lower, coupling);
  Quadratic reduced{lower.selfadjointView<Eigen::Lower>(), full.gradient(kept)};
  SubtractProduct(reduced.gradient, coupling, columns.bottomRows(1));
  return reduced;
}

std::optional<WindowPrior> MarginalizeOldest(const WindowProblem& problem,
                                             WindowLinearizer& linearizer) {
  const int frames = problem.frames();
  std::vector<int> removed;
  std::vector<int> kept;
  AppendRange(removed, PoseIndex(0), PoseIndex(1));
  AppendRange(removed, MotionIndex(0, frames), MotionIndex(1, frames));
  AppendRange(kept, PoseIndex(1), MotionIndex(0, frames));
  AppendRange(kept, MotionIndex(1, frames), MotionIndex(2, frames));
  linearizer.LinearizeOldest(problem);
  NormalEquations& equations = linearizer.equations();
  std::optional<Quadratic> reduced =
      SchurComplement({equations.Hessian(1), equations.gradient()}, removed, kept);
  if (!reduced) return std::nullopt;

  WindowPrior prior{problem.values, std::move(reduced->hessian), std::move(reduced->gradient),
                    problem.prior.invariant};
  prior.origin.states.erase(prior.origin.states.begin());
  return prior;
}

WindowPrior FirstPrior(const WindowValues& values, int fixed_frame, double accel_bias_sigma_mps2) {
  constexpr double kGaugeSigma = 1e-3;    // m and rad
  constexpr double kSpeedSigma = 10;      // m/s
  constexpr double kGyroBiasSigma = 0.1;  // rad/s
  WindowPrior prior{values};
  VecX sigmas = VecX::Constant(prior.size(), HUGE_VAL);
  sigmas.segment<6>(PoseIndex(fixed_frame)) << Vec3::Constant(kGaugeSigma), 1, 1, kGaugeSigma;
  sigmas.tail<kMotionSize>() << Vec3::Constant(kSpeedSigma), Vec3::Constant(kGyroBiasSigma),
      Vec3::Constant(accel_bias_sigma_mps2);
  prior.hessian = sigmas.cwiseAbs2().cwiseInverse().asDiagonal();
  prior.gradient.setZero(prior.size());
  return prior;
}

}  // namespace haltere
