#include "haltere/estimator/window/normal_equations.h"

#include "haltere/estimator/dense_kernels.h"

namespace haltere {

void NormalEquations::Reset(int frames, int correction_rows) {
  frames_ = frames;
  correction_rows_ = correction_rows;
  free_.indices.clear();
  prior_information_.setZero();
  prior_gradient_.setZero();
  dense_.setZero(PoseIndex(frames) + correction_rows, PoseIndex(frames) + correction_rows);
  gradient_.setZero(SystemSize(frames));
  motions_.resize(frames);
  for (int frame = 0; frame < frames; ++frame) {
    motions_[frame].setZero(kDenseRow + CoupledCount(frame), kMotionSize);
  }
}

void NormalEquations::AddMotionResidual(int frame, const MotionResidual& residual,
                                        const GainsJacobian* d_gains) {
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
  if (d_gains == nullptr) return;

  constexpr int kGains = CorrectionAt::kImuSize;
  const int gains = CorrectionIndex(frames_) + CorrectionAt::kImu;
  const Mat<kGains, 15> minus_Gt = -d_gains->transpose();
  SubtractProduct(dense_.block(gains, gains, kGains, kGains), minus_Gt, Mat<kGains, 15>(-minus_Gt));
  SubtractProduct(dense_.block(gains, poses, kGains, 12), minus_Gt, Jt.topRows(12));
  SubtractProduct(motions_[frame - 1].bottomRows(kGains), minus_Gt, Jt.middleRows(12, kMotionSize));
  SubtractProduct(motions_[frame].bottomRows(kGains), minus_Gt, Jt.bottomRows(kMotionSize));
  gradient_.segment<kGains>(gains) -= minus_Gt * residual.value;
}

void NormalEquations::AddPrior(const MatX& hessian, const VecX& gradient) {
  const Eigen::Index poses = gradient.size() - kMotionSize - CorrectionAt::kSize;
  const int rows = correction_rows_;
  dense_.topLeftCorner(poses, poses) += hessian.topLeftCorner(poses, poses);
  dense_.bottomLeftCorner(rows, poses) += hessian.block(poses, 0, rows, poses);
  dense_.bottomRightCorner(rows, rows) += hessian.block(poses, poses, rows, rows);
  const auto by_motion = hessian.rightCols<kMotionSize>();
  motions_[0].topRows<kMotionSize>() += by_motion.bottomRows<kMotionSize>();
  motions_[0].middleRows(kDenseRow, poses) += by_motion.topRows(poses);
  motions_[0].bottomRows(rows) += by_motion.middleRows(poses, rows);
  gradient_.head(poses) += gradient.head(poses);
  gradient_.segment(CorrectionIndex(frames_), rows) += gradient.segment(poses, rows);
  gradient_.segment<kMotionSize>(MotionIndex(0, frames_)) += gradient.tail<kMotionSize>();
}

void NormalEquations::Free(int index, double value, double sigma) {
  const int row = CorrectionIndex(frames_) + index;
  dense_(row, row) += prior_information_[index] = 1 / (sigma * sigma);
  gradient_[row] += prior_gradient_[index] = value / (sigma * sigma);
  free_.indices.push_back(index);
}

MatX NormalEquations::Hessian(int last_frame) const {
  const int size = MotionIndex(last_frame + 1, frames_);
  MatX lower = MatX::Zero(size, size);
  lower.topLeftCorner(dense_.rows(), dense_.cols()) = dense_;
  for (int frame = 0; frame <= last_frame; ++frame) {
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
  const int poses = PoseIndex(frames_);
  const int rows = correction_rows_;
  if (!FactorInPlace(dense_.leftCols(poses))) return false;
  if (rows == 0) return true;
  SubtractGramian(dense_.bottomRightCorner(rows, rows), dense_.bottomLeftCorner(rows, poses));
  VecX gradient = gradient_;
  SubstituteForward(gradient);
  reduced_.information.topLeftCorner(rows, rows) =
      dense_.bottomRightCorner(rows, rows).selfadjointView<Eigen::Lower>();
  reduced_.gradient = gradient.segment<CorrectionAt::kSize>(poses);
  std::optional<CorrectionFit> fit = reduced_.Fit(free_.indices, Correction::Constant(HUGE_VAL));
  if (fit) free_ = std::move(*fit);
  return fit.has_value();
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
  const int poses = PoseIndex(frames_);
  dense_.topLeftCorner(poses, poses)
      .triangularView<Eigen::Lower>()
      .solveInPlace(vector.head(poses));
  vector.segment(poses, correction_rows_).noalias() -=
      dense_.bottomLeftCorner(correction_rows_, poses) * vector.head(poses);
}

void NormalEquations::Solve(VecX& step) const {
  step = -gradient_;
  SubstituteForward(step);
  const int poses = PoseIndex(frames_);
  auto correction = step.segment<CorrectionAt::kSize>(poses);
  correction.setZero();
  if (!free_.indices.empty()) correction(free_.indices) = free_.step;
  step.head(poses) -= dense_.bottomLeftCorner(correction_rows_, poses)
                          .transpose()
                          .lazyProduct(correction.head(correction_rows_));
  dense_.topLeftCorner(poses, poses)
      .triangularView<Eigen::Lower>()
      .transpose()
      .solveInPlace(step.head(poses));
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

MatX NormalEquations::NewestColumns() const {
  const int newest = frames_ - 1;
  MatX columns(gradient_.size(), NavState::kSize);
  VecX column;
  for (int i = 0; i < NavState::kSize; ++i) {
    const int index = i < 6 ? PoseIndex(newest) + i : MotionIndex(newest, frames_) + i - 6;
    column = VecX::Unit(gradient_.size(), index);
    SubstituteForward(column);
    columns.col(i) = column;
  }
  return columns;
}

// With H = L L', a block of inv(H) is the Gramian of the same columns of inv(L).
StateCovariance NormalEquations::NewestCovariance() const {
  MatX columns = NewestColumns();
  auto dependence = columns.middleRows<CorrectionAt::kSize>(CorrectionIndex(frames_));
  const MatX moves = dependence(free_.indices, Eigen::all);
  dependence.setZero();
  StateCovariance covariance = columns.transpose().lazyProduct(columns);
  if (!free_.indices.empty())
    covariance += moves.transpose().lazyProduct(MatX(free_.covariance.lazyProduct(moves)));
  return covariance;
}

CorrectionEvidence NormalEquations::Evidence(Correction& variances) const {
  CorrectionEvidence evidence = reduced_;
  evidence.dependence.resize(NavState::kSize + CorrectionAt::kSize, CorrectionAt::kSize);
  evidence.dependence
      << NewestColumns().middleRows<CorrectionAt::kSize>(CorrectionIndex(frames_)).transpose(),
      Mat<CorrectionAt::kSize>::Identity();
  evidence.information.diagonal() -= prior_information_;
  evidence.gradient -= prior_gradient_;
  evidence.Marginalize(free_);
  variances.setZero();
  variances(free_.indices) = free_.covariance.diagonal();
  return evidence;
}

}  // namespace haltere
