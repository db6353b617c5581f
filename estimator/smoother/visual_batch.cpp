#include "haltere/estimator/smoother/visual_batch.h"

#include <algorithm>

#include <Eigen/Cholesky>

#include "haltere/estimator/dense_kernels.h"

namespace haltere {

VisualBatch::VisualBatch(const Batch& batch, bool trust_revisits)
    : trust_revisits_(trust_revisits), eliminated_(batch.landmarks.size()) {
  for (const BatchLandmark& landmark : batch.landmarks)
    guessed_inverse_depths_.push_back(landmark.point.inverse_depth());
}

RobustCost VisualBatch::Weigh(const Batch& batch, const BatchObservation& observation,
                              const Vec2& residual) const {
  constexpr double kLossSigmas = 2;
  const double squared = (residual / batch.pixel_sigma_px).squaredNorm();
  return (observation.is_revisit && trust_revisits_ ? HuberLoss : CauchyLoss)(squared, kLossSigmas);
}

// The whitened residual, and its derivative.
Vec2 VisualBatch::DepthGuessTerms(const Batch& batch, std::size_t index) const {
  // Below this many pixels per 1/m, an inverse depth needs a prior to stay put.
  constexpr double kShortBaselinePx = 10;
  constexpr double kGuessSigma = 0.2;
  const BatchLandmark& landmark = batch.landmarks[index];
  if (landmark.pixels_per_inverse_depth >= kShortBaselinePx) return Vec2::Zero();
  return Vec2(landmark.point.inverse_depth() - guessed_inverse_depths_[index], 1) / kGuessSigma;
}

double VisualBatch::Cost(const Batch& batch) const {
  const BatchCameras cameras(batch);
  double cost = 0;
  for (std::size_t i = 0; i < batch.landmarks.size(); ++i) {
    const BatchLandmark& landmark = batch.landmarks[i];
    cost += std::pow(DepthGuessTerms(batch, i)[0], 2) / 2;
    for (const BatchObservation& seen : landmark.observations) {
      const Vec3 ray = RayInObserver(landmark.point, cameras.Of(landmark.observations.front()),
                                     cameras.Of(seen));
      cost += Weigh(batch, seen, ReprojectionResidual(seen.measured, ray)).cost;
    }
  }
  return cost;
}

void VisualBatch::Linearize(const Batch& batch, const BatchCameras& cameras, std::size_t index) {
  const BatchLandmark& landmark = batch.landmarks[index];
  const BatchObservation& anchor = landmark.observations.front();
  const Eigen::Index last = 2 * std::ssize(landmark.observations);
  J_.point.setZero(3, last + 1);
  J_.anchor.setZero(6, last + 1);
  J_.observer.setZero(6, last + 1);
  J_.shared.setZero(kShared, last + 1);
  for (Eigen::Index at = 0; at < last; at += 2) {
    const BatchObservation& seen = landmark.observations[at / 2];
    RayJacobians by;
    const Vec3 ray = RayInObserver(landmark.point, cameras.Of(anchor), cameras.Of(seen), &by);
    Mat<2, 3> d_ray;
    const Vec2 residual = ReprojectionResidual(seen.measured, ray, &d_ray);
    const double weight = std::sqrt(Weigh(batch, seen, residual).weight) / batch.pixel_sigma_px;
    d_ray *= weight;
    const Mat<2, 6> d_anchor = d_ray * by.d_anchor;
    const Mat<2, 6> d_observer = d_ray * by.d_observer;
    J_.point.middleCols<2>(at) = (d_ray * by.d_point).transpose();
    J_.observer.middleCols<2>(at) = (d_observer * cameras.Of(seen).d_pose).transpose();
    (seen.keyframe == anchor.keyframe ? J_.observer : J_.anchor).middleCols<2>(at) +=
        (d_anchor * cameras.Of(anchor).d_pose).transpose();
    auto shared = J_.shared.middleCols<2>(at);
    shared.topRows<CorrectionAt::kGeometrySize>() =
        (d_anchor.lazyProduct(cameras.GeometryJacobianOf(anchor)) +
         d_observer.lazyProduct(cameras.GeometryJacobianOf(seen)))
            .transpose();
    shared.middleRows<CorrectionAt::kLensSize>(CorrectionAt::Lens(seen.camera)) =
        d_ray
            .lazyProduct(batch.rig.Warp(seen.camera, cameras.TimingOf(seen), seen.pixel.y(), ray,
                                        landmark.point.inverse_depth()))
            .transpose();
    shared.bottomRows<1>() = weight * residual.transpose();
  }
  const Vec2 guess = DepthGuessTerms(batch, index);
  J_.shared(kShared - 1, last) = guess[0];
  J_.point(2, last) = guess[1];
}

void VisualBatch::Eliminate(const BatchLandmark& landmark, double damping, Eliminated& result,
                            BandSystem& system) {
  Mat3 hessian = J_.point.lazyProduct(J_.point.transpose());
  hessian.diagonal() = hessian.diagonal() * (1 + damping) + Vec3::Constant(1e-9);
  result.inverse_factor = Mat3(hessian.llt().matrixL()).inverse();
  const Columns<3> point = result.inverse_factor.lazyProduct(J_.point);
  const Columns<kShared> minus_shared = -J_.shared;
  result.shared.setZero();
  SubtractProduct(result.shared, minus_shared, point);
  SubtractGramian(minus_shared_, J_.shared);

  const int anchor = landmark.observations.front().keyframe;
  result.poses.assign(1, {anchor, J_.anchor.lazyProduct(point.transpose())});
  system.Add(system.PoseOf(anchor), system.PoseOf(anchor),
             Mat6(J_.anchor.lazyProduct(J_.anchor.transpose())));
  SubtractProduct(minus_shared_by_pose_[anchor], J_.shared, J_.anchor);
  for (Eigen::Index at = 0; at + 1 < point.cols(); at += 2) {
    const int keyframe = landmark.observations[at / 2].keyframe;
    const Mat<6, 2> observer = J_.observer.middleCols<2>(at);
    system.Add(system.PoseOf(keyframe), system.PoseOf(keyframe),
               Mat6(observer * observer.transpose()));
    if (keyframe != anchor)
      system.Add(system.PoseOf(keyframe), system.PoseOf(anchor),
                 Mat6(observer * J_.anchor.middleCols<2>(at).transpose()));
    SubtractProduct(minus_shared_by_pose_[keyframe], J_.shared.middleCols<2>(at), observer);
    const auto known = std::ranges::find(result.poses, keyframe, &PoseCoupling::keyframe);
    (known != result.poses.end() ? *known : result.poses.emplace_back(PoseCoupling{keyframe}))
        .block += observer * point.middleCols<2>(at).transpose();
  }

  const Mat<kShared, 3> minus_coupling = -result.shared;
  SubtractProduct(minus_shared_, minus_coupling, result.shared);
  for (const PoseCoupling& first : result.poses) {
    SubtractProduct(minus_shared_by_pose_[first.keyframe], minus_coupling, first.block);
    for (const PoseCoupling& second : result.poses) {
      if (system.PoseOf(first.keyframe) >= system.PoseOf(second.keyframe))
        system.Add(system.PoseOf(first.keyframe), system.PoseOf(second.keyframe),
                   -first.block.lazyProduct(second.block.transpose()));
    }
  }
}

void VisualBatch::AddTo(const Batch& batch, double damping, BandSystem& system) {
  constexpr int kRows = kShared - 1;
  const BatchCameras cameras(batch);
  minus_shared_.setZero();
  minus_shared_by_pose_.assign(batch.states.size(), Mat<kShared, 6>::Zero());
  for (std::size_t i = 0; i < batch.landmarks.size(); ++i) {
    Linearize(batch, cameras, i);
    Eliminate(batch.landmarks[i], damping, eliminated_[i], system);
  }
  const auto add = [&](BandSystem::Slot columns, const MatX& minus_block) {
    system.Add(system.CorrectionFrom(0), columns, -minus_block.topRows(kRows));
    system.Add(system.Gradient(), columns, -minus_block.bottomRows(1));
  };
  add(system.CorrectionFrom(0), minus_shared_.leftCols<kRows>());
  for (int keyframe = 0; keyframe < std::ssize(batch.states); ++keyframe)
    add(system.PoseOf(keyframe), minus_shared_by_pose_[keyframe]);
}

void VisualBatch::BackSubstitute(const BandSystem& system, Batch& batch) const {
  Vec<kShared> shared_step;
  shared_step << system.StepOf<kShared - 1>(system.CorrectionFrom(0)), 1;
  for (std::size_t i = 0; i < eliminated_.size(); ++i) {
    Vec3 gradient = eliminated_[i].shared.transpose().lazyProduct(shared_step);
    for (const auto& [keyframe, block] : eliminated_[i].poses)
      gradient += block.transpose() * system.StepOf<6>(system.PoseOf(keyframe));
    batch.landmarks[i].point.parameters -= eliminated_[i].inverse_factor.transpose() * gradient;
  }
}

}  // namespace haltere
