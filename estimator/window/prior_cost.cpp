#include "haltere/estimator/window/prior_cost.h"

#include "haltere/factors/ceres/parameter_blocks.h"

namespace haltere {

PriorCost::PriorCost(const WindowPrior& prior) : prior_(prior) {
  // Cholesky with the largest pivot first, stopped where the rest is rounding error: the prior
  // knows nothing of some poses. Pivots are compared relative to their own diagonal entries.
  MatX remainder = prior.hessian;
  VecX gradient = prior.gradient;
  const VecX scale = prior.hessian.diagonal().cwiseMax(1e-6).cwiseInverse();
  sqrt_hessian_.setZero(prior.size(), prior.size());
  offset_.setZero(prior.size());
  int rank = 0;
  for (; rank < prior.size(); ++rank) {
    Eigen::Index pivot = 0;
    if (remainder.diagonal().cwiseProduct(scale).maxCoeff(&pivot) < 1e-12) break;
    const double root = std::sqrt(remainder(pivot, pivot));
    const VecX row = remainder.col(pivot) / root;
    sqrt_hessian_.row(rank) = row;
    offset_[rank] = gradient[pivot] / root;
    gradient -= offset_[rank] * row;
    remainder.noalias() -= row * row.transpose();
  }
  sqrt_hessian_.conservativeResize(rank, Eigen::NoChange);
  offset_.conservativeResize(rank);

  set_num_residuals(rank);
  std::vector<int>& sizes = *mutable_parameter_block_sizes();
  sizes.assign(prior.frames(), 7);
  for (const CorrectionSpan& span : kCorrectionBlocks) sizes.push_back(span.size);
  sizes.push_back(kMotionSize);
}

bool PriorCost::Evaluate(const double* const* blocks, double* residuals, double** jacobians) const {
  const int frames = prior_.frames();
  const std::size_t motion_block = frames + kCorrectionBlocks.size();
  WindowValues values;
  for (int frame = 0; frame < frames; ++frame)
    values.states.push_back(ReadState(blocks[frame], blocks[motion_block]));
  for (int block = frames; const auto [start, size] : kCorrectionBlocks) {
    std::copy_n(blocks[block++], size, &values.correction[start]);
  }
  WindowPrior::Deviation deviation;
  prior_.Deviate(values, deviation);
  const VecX residual = sqrt_hessian_ * deviation.value + offset_;
  std::copy(residual.begin(), residual.end(), residuals);
  if (jacobians == nullptr) return true;

  MatX jacobian = sqrt_hessian_;
  deviation.MultiplyFromRight(jacobian);
  for (int frame = 0; frame < frames; ++frame) {
    WritePoseJacobian(jacobian.middleCols(PoseIndex(frame), 6), blocks[frame], jacobians[frame]);
  }
  for (int block = frames; const auto [start, size] : kCorrectionBlocks) {
    WriteJacobian(jacobian.middleCols(CorrectionIndex(frames) + start, size), jacobians[block++]);
  }
  WriteJacobian(jacobian.rightCols(kMotionSize), jacobians[motion_block]);
  return true;
}

}  // namespace haltere
