#include "haltere/estimator/filter/iterated_update.h"

#include <algorithm>

namespace haltere {

namespace {

// The filter learns the scale from accelerations as measured, noise included, which makes the path
// too long. This is Newton's step on the part of the cost's slope that it leaves out; see
// docs/filter.md.
VecX ScaleCorrection(const ConstMatrixView& covariance, const VecX& scale_reader,
                     double noise_found) {
  const VecX with_scale = covariance * scale_reader;
  return -with_scale * (noise_found / (1 + 2 * noise_found * scale_reader.dot(with_scale)));
}

}  // namespace

bool IteratedUpdate::Factor(const Linearization& blocks, const ConstMatrixView& covariance,
                            const VecX& offset) {
  size_ = covariance.rows();
  rows_ = 0;
  for (const ResidualBlock& block : blocks) rows_ += block.value.size();
  if (rows_ == 0) return false;
  storage_.assign((rows_ + size_ + 1) * rows_, 0);
  transposed_storage_.resize(std::max<std::size_t>(transposed_storage_.size(), rows_ * size_));
  Eigen::Map<MatX> system = System();
  auto minus_PHt = system.middleRows(rows_, size_);

  Eigen::Index row = 0;
  for (const ResidualBlock& block : blocks) {
    const Eigen::Index count = block.value.size();
    block.ForEachStretch([&](const ResidualBlock::Stretch& stretch, const auto& jacobian) {
      SubtractProduct(minus_PHt.middleCols(row, count),
                      covariance.middleCols(stretch.column, stretch.width), jacobian);
    });
    system.bottomRows(1).middleCols(row, count) = (block.value - block.Change(offset)).transpose();
    row += count;
  }

  Eigen::Map<MatX> minus_HP(transposed_storage_.data(), rows_, size_);
  minus_HP = minus_PHt.transpose();
  system.diagonal().setOnes();
  row = 0;
  for (const ResidualBlock& block : blocks) {
    block.ForEachStretch([&](const ResidualBlock::Stretch& stretch, const auto& jacobian) {
      SubtractProduct(system.block(row, row, rows_ - row, block.value.size()),
                      minus_HP.block(row, stretch.column, rows_ - row, stretch.width), jacobian);
    });
    row += block.value.size();
  }
  return FactorInPlace(system) && system.bottomRows(1).allFinite();
}

VecX IteratedUpdate::WeightedGradient(const Linearization& blocks) const {
  const Eigen::Map<const MatX> system(storage_.data(), rows_ + size_ + 1, rows_);
  VecX weights = system.bottomRows(1).transpose();
  system.topRows(rows_).triangularView<Eigen::Lower>().transpose().solveInPlace(weights);
  VecX gradient = VecX::Zero(size_);
  Eigen::Index row = 0;
  for (const ResidualBlock& block : blocks) {
    block.ForEachStretch([&](const ResidualBlock::Stretch& stretch, const auto& jacobian) {
      gradient.segment(stretch.column, stretch.width) +=
          jacobian.transpose().lazyProduct(weights.segment(row, block.value.size()));
    });
    row += block.value.size();
  }
  return gradient;
}

MatX IteratedUpdate::Explain(const Linearization& blocks, MatrixView dependence) {
  // With H G = L A, G loses P H' inv(L)' A.
  const MatX transposed = dependence.transpose();
  MatX minus_seen = MatX::Zero(dependence.cols(), rows_);
  Eigen::Index row = 0;
  for (const ResidualBlock& block : blocks) {
    block.ForEachStretch([&](const ResidualBlock::Stretch& stretch, const auto& jacobian) {
      SubtractProduct(minus_seen.middleCols(row, block.value.size()),
                      transposed.middleCols(stretch.column, stretch.width), jacobian);
    });
    row += block.value.size();
  }
  DivideByFactor(minus_seen, System().topRows(rows_));
  SubtractProduct(dependence, System().middleRows(rows_, size_), minus_seen);
  return -minus_seen;
}

VecX IteratedUpdate::FollowSources(const Linearization& blocks, const StateStep& iterate,
                                   const ConstMatrixView& covariance, const MatX& readers,
                                   const ErrorSources& sources) {
  const VecX innovation = System().bottomRows(1).transpose();
  CorrectionEvidence& fixed = sources.fixed;
  iterate.TransportColumns(fixed.dependence.topRows(size_));
  const MatX seen = Explain(blocks, fixed.dependence.topRows(size_));
  SubtractProduct(fixed.information, -seen, seen);
  fixed.gradient += seen * innovation;

  iterate.TransportColumns(sources.by_accelerometer);
  const double noise_found = (Explain(blocks, sources.by_accelerometer) * innovation).squaredNorm();
  return ScaleCorrection(covariance, readers.col(kScaleReader),
                         sources.measurement_is_angular ? noise_found : 0);
}

MatX IteratedUpdate::ReadersAt(const FilterState& state, const ConstMatrixView& covariance) const {
  return settings_.invariant ? GaugeReaders(state, covariance)
                             : MatX::Zero(state.Size(), kGaugeReaders);
}

bool IteratedUpdate::HasConverged(const Linearization& blocks, const VecX& step) const {
  double squared_change = 0;
  for (const ResidualBlock& block : blocks) squared_change += block.Change(step).squaredNorm();
  return std::sqrt(squared_change / static_cast<double>(rows_)) < settings_.converged_sigmas;
}

bool IteratedUpdate::Apply(const Measurement& measurement, FilterState& state,
                           MatrixView covariance, const ErrorSources* sources) {
  // The iterate is the prior's mean plus `error`; `offset` is the same vector seen from there.
  VecX offset = VecX::Zero(state.Size());
  MatX readers = ReadersAt(state, covariance);
  if (sources != nullptr && sources->prior_is_inertial) readers.col(kScaleReader).setZero();
  StateStep iterate(state, offset, readers);
  for (int iteration = 1;; ++iteration) {
    const ConstMatrixView carried =
        iteration == 1 ? ConstMatrixView(covariance) : ConstMatrixView(carried_covariance_);
    const Linearization blocks = measurement(iterate.result());
    if (!Factor(blocks, carried, offset)) return rows_ == 0;
    const auto minus_gain = System().middleRows(rows_, size_);
    VecX step = minus_gain * System().bottomRows(1).transpose() - offset;

    if (iteration >= settings_.iterations || HasConverged(blocks, step)) {
      if (iteration > 1) covariance = carried_covariance_;
      SubtractGramian(covariance, minus_gain);
      covariance.triangularView<Eigen::StrictlyUpper>() = covariance.transpose();
      if (sources != nullptr) step += FollowSources(blocks, iterate, covariance, readers, *sources);
      const StateStep last(iterate.result(), step,
                           iteration == 1 ? readers : ReadersAt(iterate.result(), carried));
      last.TransportCovariance(covariance);
      if (sources != nullptr) sources->Transport(last);
      state = last.result();
      return true;
    }
    const VecX error =
        iteration == 1 ? step : VecX(-covariance * iterate.PullBack(WeightedGradient(blocks)));
    iterate = StateStep(state, error, readers);
    offset = iterate.Transport(error);
    carried_covariance_ = covariance;
    iterate.TransportCovariance(carried_covariance_);
  }
}

}  // namespace haltere
