#include "haltere/estimator/filter/track_fit.h"

#include <algorithm>

#include "haltere/core/quantile.h"

namespace haltere {
namespace {

// The cross product of each bearing with the predicted ray is linear in the inverse depth.
void StartInverseDepth(const std::vector<CloneObservation>& observations,
                       const CloneCameras& cameras, const CameraPlacement& anchor,
                       const VisualModel& model, TrackFit& fit) {
  std::vector<double> measured;
  const Vec3 ray_world = anchor.R_world_cam * fit.point.bearing;
  double squared_baselines = 0;
  double weighted_sum = 0;
  for (const CloneObservation& observation : observations) {
    const CameraPlacement& observer = cameras.At(observation.slot, observation.camera);
    const Vec3 seen_world = observer.R_world_cam * observation.measured.direction;
    if (observation.is_depth()) {
      const double distance_m = 1 / (observation.measured.direction.z() * observation.inverse_z);
      measured.push_back(
          1 / (observer.p_world_cam + distance_m * seen_world - anchor.p_world_cam).norm());
    }
    const Vec3 slope = seen_world.cross(anchor.p_world_cam - observer.p_world_cam);
    squared_baselines += slope.squaredNorm();
    weighted_sum -= slope.dot(seen_world.cross(ray_world));
  }
  if (!measured.empty()) {
    fit.point.parameters.z() = Median(std::move(measured));
    return;
  }
  constexpr double kLeastParallaxSigmas = 4;
  const double sigma_rad = model.pixel_sigma_px * fit.point.radians_per_pixel.col(0).norm();
  const double typical_parallax_rad = std::sqrt(squared_baselines) * model.typical_inverse_depth;
  fit.depth_is_guessed = typical_parallax_rad < kLeastParallaxSigmas * sigma_rad;
  fit.point.parameters.z() =
      fit.depth_is_guessed ? model.typical_inverse_depth : weighted_sum / squared_baselines;
}

// The same point, anchored in another camera.
AnchoredPoint Reanchored(const AnchoredPoint& point, const CameraPlacement& from,
                         const CameraPlacement& to) {
  const Vec3 ray = RayInObserver(point, from, to);
  const Vec3 bearing = ray.normalized();
  const double pixels_per_radian = 1 / point.radians_per_pixel.col(0).norm();
  return {{bearing, pixels_per_radian * TangentBasis(bearing).transpose()},
          point.inverse_depth() / ray.norm()};
}

// In 1/px^2 per squared inverse depth. Any more would tell the filter the scale that it assumed.
double DepthPriorWeight(const TrackFit& fit, const VisualModel& model) {
  return fit.depth_is_guessed ? std::pow(model.pixel_sigma_px / model.typical_inverse_depth, 2) : 0;
}

// One Gauss-Newton step on the point. Returns its squared length in standard deviations.
double RefinePoint(const std::vector<CloneObservation>& observations, const CloneCameras& cameras,
                   const VisualModel& model, TrackFit& fit) {
  const double variance = model.pixel_sigma_px * model.pixel_sigma_px;
  const double prior_weight = DepthPriorWeight(fit, model);
  Mat3 hessian = Vec3(0, 0, prior_weight).asDiagonal();
  Vec3 gradient(0, 0, prior_weight * (fit.point.inverse_depth() - model.typical_inverse_depth));
  fit.squared_errors_px.clear();
  fit.valid = true;
  for (const CloneObservation& observation : observations) {
    const PixelResidual residual = cameras.Reproject(fit.point, fit.anchor_slot, observation);
    const double weight =
        std::pow(model.pixel_sigma_px / observation.SigmaPx(model.pixel_sigma_px), 2);
    const Mat<3, 2> weighted = weight * residual.d_point.transpose();
    hessian += weighted * residual.d_point;
    gradient += weighted * residual.value;
    fit.squared_errors_px.push_back(weight * residual.value.squaredNorm());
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
  if (observations.empty()) return fit;
  // The newest of the first camera that has any.
  const auto anchor = std::ranges::min_element(observations.rbegin(), observations.rend(), {},
                                               &CloneObservation::camera);
  const CameraPlacement& observer = cameras.At(anchor->slot, anchor->camera);
  fit.anchor_slot = anchor->slot;
  fit.point = AnchoredPoint(anchor->measured, 0);
  StartInverseDepth(observations, cameras, observer, model, fit);
  if (anchor->camera > 0) fit.point = Reanchored(fit.point, observer, cameras.At(anchor->slot));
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

int FreedomOf(const std::vector<CloneObservation>& observations) {
  return static_cast<int>(2 * std::ssize(observations) -
                          std::ranges::count_if(observations, &CloneObservation::is_depth) - 3);
}

SplitTrack Split(const std::vector<CloneObservation>& observations, const TrackFit& fit,
                 const FilterState& state, const CloneCameras& cameras, const VisualModel& model) {
  // The mount and the clock are in the clones.
  const int first = FilterState::RelativeColumn(1);
  const int calibrated = state.GainsColumn() - first;
  const std::vector<ResidualBlock::Stretch> columns = {
      {first, calibrated}, {state.CloneColumn(0), 6 * state.clone_slots}};
  const Eigen::Index rows = 2 * std::ssize(observations);
  SplitTrack split{{VecX(rows), columns}, {Vec3::Zero(), columns}};
  VecX& r = split.constraint.value;
  MatX& H = split.constraint.jacobian;
  MatX d_point(rows, 3);
  MatX projected = MatX::Zero(3, H.cols());  // d_point' H

  Eigen::Index row = 0;
  for (const CloneObservation& observation : observations) {
    const double weight = 1 / observation.SigmaPx(model.pixel_sigma_px);
    const PixelResidual residual =
        cameras.Reproject(fit.point, fit.anchor_slot, observation, /*with_lens=*/true);
    r.segment<2>(row) = weight * residual.value;
    const Mat<2, 3> d_own_point = weight * residual.d_point;
    d_point.middleRows<2>(row) = d_own_point;
    const auto add = [&]<int Width>(int column, const Mat<2, Width>& jacobian) {
      H.block<2, Width>(row, column) += weight * jacobian;
      projected.block<3, Width>(0, column) += d_own_point.transpose() * (weight * jacobian);
    };
    add(calibrated + 6 * fit.anchor_slot, residual.d_anchor);
    add(calibrated + 6 * observation.slot, residual.d_clone);
    if (observation.camera > 0)
      add(FilterState::RelativeColumn(observation.camera) - first, residual.d_relative);
    add(state.LensColumn(observation.camera) - first, residual.d_lens);
    row += 2;
  }

  // The guess is left out. A trace of it remains for a track with no baseline at all.
  constexpr double kLeastInformation = 1e-9;
  Mat3 information = d_point.transpose().lazyProduct(d_point);
  information(2, 2) += kLeastInformation;
  const Mat3 covariance = information.inverse();
  split.point_dependence.jacobian =
      -(fit.depth_is_guessed ? fit.covariance : covariance).lazyProduct(projected);
  const MatX absorbed = projected.transpose().lazyProduct(covariance);
  SubtractProduct(H, d_point, absorbed);
  const Vec3 explained = covariance * d_point.transpose().lazyProduct(r);
  r -= d_point.lazyProduct(explained);
  return split;
}

}  // namespace haltere
