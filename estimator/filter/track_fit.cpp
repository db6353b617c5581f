#include "haltere/estimator/filter/track_fit.h"

#include <algorithm>

namespace haltere {
namespace {

double DepthPriorSigma(const VisualModel& model) {
  constexpr double kLeastSigma = 0.5;  // 1/m
  return std::max(kLeastSigma, model.typical_inverse_depth);
}

// The cross product of each bearing with the predicted ray is linear in the inverse depth.
double LinearInverseDepth(const std::vector<CloneObservation>& observations, const TrackFit& fit,
                          const CloneCameras& cameras, const VisualModel& model) {
  const CameraPlacement& anchor = cameras.At(fit.anchor_slot);
  const Vec3 ray_world = anchor.R_world_cam * fit.point.bearing;
  const double sigma_rad = model.pixel_sigma_px * fit.point.radians_per_pixel.col(0).norm();
  double information = std::pow(sigma_rad / DepthPriorSigma(model), 2);
  double weighted_sum = information * model.typical_inverse_depth;
  for (const CloneObservation& observation : observations) {
    const CameraPlacement& observer = cameras.At(observation.slot, observation.camera);
    const Vec3 seen_world = observer.R_world_cam * observation.measured.direction;
    const Vec3 slope = seen_world.cross(anchor.p_world_cam - observer.p_world_cam);
    information += slope.squaredNorm();
    weighted_sum -= slope.dot(seen_world.cross(ray_world));
  }
  return weighted_sum / information;
}

// One Gauss-Newton step on the point. Returns its squared length in standard deviations.
double RefinePoint(const std::vector<CloneObservation>& observations, const CloneCameras& cameras,
                   const VisualModel& model, TrackFit& fit) {
  const double variance = model.pixel_sigma_px * model.pixel_sigma_px;
  const double prior_weight = variance / std::pow(DepthPriorSigma(model), 2);
  Mat3 hessian = Vec3(0, 0, prior_weight).asDiagonal();
  Vec3 gradient(0, 0, prior_weight * (fit.point.inverse_depth() - model.typical_inverse_depth));
  fit.squared_errors_px.clear();
  fit.valid = true;
  for (const CloneObservation& observation : observations) {
    const PixelResidual residual = cameras.Reproject(fit.point, fit.anchor_slot, observation);
    hessian += residual.d_point.transpose() * residual.d_point;
    gradient += residual.d_point.transpose() * residual.value;
    fit.squared_errors_px.push_back(residual.value.squaredNorm());
    fit.valid = fit.valid && residual.in_front;
  }
  const Mat3 inverse = hessian.inverse();
  const Vec3 step = -inverse * gradient;
  fit.point.parameters += step;
  fit.covariance = variance * inverse;
  return -step.dot(gradient) / variance;
}

}  // namespace

TrackFit FitTrack(const std::vector<CloneObservation>& observations, const CloneCameras& cameras,
                  const VisualModel& model) {
  TrackFit fit;
  const auto anchor = std::find_if(observations.rbegin(), observations.rend(),
                                   [](const CloneObservation& seen) { return seen.camera == 0; });
  if (anchor == observations.rend()) return fit;
  fit.anchor_slot = anchor->slot;
  fit.point = AnchoredPoint(anchor->measured, 0);
  fit.point.parameters.z() = LinearInverseDepth(observations, fit, cameras, model);
  constexpr int kMostSteps = 5;
  for (int i = 0; i < kMostSteps; ++i) {
    if (RefinePoint(observations, cameras, model, fit) < 0.1) break;
  }
  // A distant point may come out a little beyond infinity.
  constexpr double kBeyondInfinity = 0.1;
  fit.valid = fit.valid && fit.point.parameters.allFinite() &&
              fit.point.inverse_depth() >
                  -3 * fit.InverseDepthSigma() - kBeyondInfinity * model.typical_inverse_depth;
  return fit;
}

SplitTrack Split(const std::vector<CloneObservation>& observations, const TrackFit& fit,
                 const FilterState& state, const CloneCameras& cameras, const VisualModel& model) {
  const int first =
      model.stereo || model.calibrates_intrinsics ? FilterState::kStereo : FilterState::kClones;
  const std::vector<ResidualBlock::Stretch> columns = {{first, state.LandmarkColumn(0) - first}};
  const Eigen::Index rows = 2 * std::ssize(observations) + 1;
  SplitTrack split{{VecX(rows), columns}, {Vec3::Zero(), columns}};
  VecX& r = split.constraint.value;
  MatX& H = split.constraint.jacobian;
  MatX d_point(rows, 3);
  MatX projected = MatX::Zero(3, H.cols());  // d_point' H

  const double weight = 1 / model.pixel_sigma_px;
  Eigen::Index row = 0;
  for (const CloneObservation& observation : observations) {
    const PixelResidual residual = cameras.Reproject(fit.point, fit.anchor_slot, observation);
    r.segment<2>(row) = weight * residual.value;
    const Mat<2, 3> d_own_point = weight * residual.d_point;
    d_point.middleRows<2>(row) = d_own_point;
    const auto add = [&]<int Width>(int column, const Mat<2, Width>& jacobian) {
      H.block<2, Width>(row, column - first) += weight * jacobian;
      projected.block<3, Width>(0, column - first) += d_own_point.transpose() * (weight * jacobian);
    };
    add(FilterState::CloneColumn(fit.anchor_slot), residual.d_anchor);
    add(FilterState::CloneColumn(observation.slot), residual.d_clone);
    if (observation.camera == 1) add(FilterState::kStereo, residual.d_stereo);
    if (model.calibrates_intrinsics) {
      add(FilterState::kIntrinsics + 4 * observation.camera, residual.d_intrinsics);
    }
    row += 2;
  }
  r[row] = (fit.point.inverse_depth() - model.typical_inverse_depth) / DepthPriorSigma(model);
  d_point.row(row) << 0, 0, 1 / DepthPriorSigma(model);

  const Mat3 covariance = Mat3(d_point.transpose().lazyProduct(d_point)).inverse();
  split.point_dependence.jacobian = -covariance.lazyProduct(projected);
  const MatX minus_dependence = -split.point_dependence.jacobian.transpose();
  SubtractProduct(H, d_point, minus_dependence);
  const Vec3 explained = covariance * d_point.transpose().lazyProduct(r);
  r -= d_point.lazyProduct(explained);
  return split;
}

}  // namespace haltere
