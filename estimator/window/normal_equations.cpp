#include "haltere/estimator/window/normal_equations.h"

#include "haltere/estimator/dense_kernels.h"

namespace haltere {

void NormalEquations::Reset(int frames) {
  frames_ = frames;
  dense_.setZero(PoseIndex(frames), PoseIndex(frames));
  gradient_.setZero(SystemSize(frames));
  motions_.resize(frames);
  for (int frame = 0; frame < frames; ++frame) {
    motions_[frame].setZero(kDenseRow + CoupledCount(frame), kMotionSize);
  }
}

void NormalEquations::AddMotionResidual(int frame, const MotionResidual& residual) {
  // Rows: both poses, the start's motion, the end's motion.
  Mat<30, 15> Jt;
  Jt << residual.d_start.leftCols<6>().transpose(), residual.d_end.leftCols<6>().transpose(),
      residual.d_start.rightCols<9>().transpose(), residual.d_end.rightCols<9>().transpose();
  Mat<30> negated = Mat<30>::Zero();
  SubtractProduct(negated, Jt, Jt);
  const int poses = PoseIndex(frame - 1);
  dense_.block<12, 12>(poses, poses) -= negated.topLeftCorner<12, 12>();
  for (const int side : {0, 1}) {
    const int own = 12 + kMotionSize * side;
    MatX& motion = motions_[frame - 1 + side];
    motion.topLeftCorner<9, 9>() -= negated.block<9, 9>(own, own);
    motion.block<12, 9>(kDenseRow + poses - FirstCoupled(frame - 1 + side), 0) -=
        negated.block<12, 9>(0, own);
  }
  motions_[frame].block<9, 9>(kPreviousRow, 0) -= negated.block<9, 9>(12, 21);
  const Vec<30> gradient = Jt * residual.value;
  gradient_.segment<12>(poses) += gradient.head<12>();
  gradient_.segment<18>(MotionIndex(frame - 1, frames_)) += gradient.tail<18>();
}

void NormalEquations::AddPrior(const MatX& hessian, const VecX& gradient) {
  const Eigen::Index size = gradient.size() - kMotionSize;
  dense_.topLeftCorner(size, size) += hessian.topLeftCorner(size, size);
  motions_[0].topRows<kMotionSize>() += hessian.bottomRightCorner<kMotionSize, kMotionSize>();
  motions_[0].middleRows(kDenseRow, size) += hessian.topRightCorner(size, kMotionSize);
  gradient_.head(size) += gradient.head(size);
  gradient_.segment<kMotionSize>(PoseIndex(frames_)) += gradient.tail<kMotionSize>();
}

MatX NormalEquations::Hessian() const {
  MatX lower = MatX::Zero(gradient_.size(), gradient_.size());
  lower.topLeftCorner(dense_.rows(), dense_.cols()) = dense_;
  for (int frame = 0; frame < frames_; ++frame) {
    const MatX& motion = motions_[frame];
    auto rows = lower.middleRows<kMotionSize>(MotionIndex(frame, frames_));
    rows.middleCols<9>(MotionIndex(frame, frames_)) = motion.topRows<9>();
    rows.middleCols(FirstCoupled(frame), CoupledCount(frame)) =
        motion.bottomRows(CoupledCount(frame)).transpose();
    if (frame == 0) continue;
    rows.middleCols<9>(MotionIndex(frame - 1, frames_)) =
        motion.middleRows<9>(kPreviousRow).transpose();
  }
  return lower.selfadjointView<Eigen::Lower>();
}

bool NormalEquations::Factor(double damping) {
  dense_.diagonal() *= 1 + damping;
  for (MatX& motion : motions_) motion.diagonal() *= 1 + damping;
  for (int frame = frames_ - 1; frame >= 0; --frame) {
    MatX& motion = motions_[frame];
    if (!FactorInPlace(motion)) return false;
    const int coupled = CoupledCount(frame);
    SubtractGramian(dense_.bottomRightCorner(coupled, coupled), motion.bottomRows(coupled));
    if (frame == 0) break;
    const auto previous = motion.middleRows(kPreviousRow, kMotionSize);
    SubtractGramian(motions_[frame - 1].topRows(kMotionSize), previous);
    SubtractProduct(motions_[frame - 1].bottomRows(coupled), motion.bottomRows(coupled), previous);
  }
  return FactorInPlace(dense_);
}

void NormalEquations::SubstituteForward(VecX& vector) const {
  for (int frame = frames_ - 1; frame >= 0; --frame) {
    const MatX& motion = motions_[frame];
    auto own = vector.segment<kMotionSize>(MotionIndex(frame, frames_));
    motion.topLeftCorner<9, 9>().triangularView<Eigen::Lower>().solveInPlace(own);
    vector.segment(FirstCoupled(frame), CoupledCount(frame)).noalias() -=
        motion.bottomRows(CoupledCount(frame)) * own;
    if (frame == 0) break;
    vector.segment<9>(MotionIndex(frame - 1, frames_)).noalias() -=
        motion.block<9, 9>(kPreviousRow, 0) * own;
  }
  dense_.triangularView<Eigen::Lower>().solveInPlace(vector.head(dense_.rows()));
}

void NormalEquations::Solve(VecX& step) const {
  step = -gradient_;
  SubstituteForward(step);
  dense_.triangularView<Eigen::Lower>().transpose().solveInPlace(step.head(dense_.rows()));
  for (int frame = 0; frame < frames_; ++frame) {
    const MatX& motion = motions_[frame];
    auto own = step.segment<kMotionSize>(MotionIndex(frame, frames_));
    own.noalias() -= motion.bottomRows(CoupledCount(frame)).transpose() *
                     step.segment(FirstCoupled(frame), CoupledCount(frame));
    if (frame > 0) {
      own.noalias() -= motion.block<9, 9>(kPreviousRow, 0).transpose() *
                       step.segment<9>(MotionIndex(frame - 1, frames_));
    }
    motion.topLeftCorner<9, 9>().triangularView<Eigen::Lower>().transpose().solveInPlace(own);
  }
}

StateCovariance NormalEquations::NewestCovariance() const {
  // With H = L L', a block of inv(H) is the Gramian of the same columns of inv(L).
  const int newest = frames_ - 1;
  MatX columns(gradient_.size(), NavState::kSize);
  VecX column;
  for (int i = 0; i < NavState::kSize; ++i) {
    const int index = i < 6 ? PoseIndex(newest) + i : MotionIndex(newest, frames_) + i - 6;
    column = VecX::Unit(gradient_.size(), index);
    SubstituteForward(column);
    columns.col(i) = column;
  }
  return columns.transpose().lazyProduct(columns);
}

}  // namespace haltere
