#pragma once

#include "haltere/factors/bundle/placed_views.h"
#include "haltere/factors/depth_error.h"

// What one observation costs. Its reprojection and photometric factors depend on the unknowns
// through its pixel error alone, so the solvers need not tell them apart. Its depth has an error of
// its own.

namespace haltere {

/// A camera's lens at the estimate.
struct EstimatedLens {
  EstimatedLens(const Bundle& bundle, int camera, const LensCorrection& correction, bool is_unknown)
      : lens(bundle.rig.LensUnder(correction, camera)),
        compensated_readout_s(bundle.rig.lens(camera).correction()[LensAt::kReadout]),
        may_differ(is_unknown || lens.get() != &bundle.rig.lens(camera)) {}

  LensPtr lens;
  double compensated_readout_s;
  bool may_differ;  ///< From the lens that measured the bearings.
};

/// Returns whether the error comes from a projection, as a photometric factor needs it.
inline bool ErrorOf(const Landmark& landmark, const Observation& observation,
                    const PlacedView& view, const EstimatedLens& lens, const Vec3& ray_cam,
                    double inverse_depth, bool with_lens, PixelError& error) {
  if (!lens.may_differ && !observation.photometric) {
    BearingError(observation.measured, ray_cam, error);
    return false;
  }
  const bool projects =
      ProjectionError(*lens.lens, observation.measured, observation.CompensatedPixel(),
                      {view.motion, observation.pixel.y(), lens.compensated_readout_s}, ray_cam,
                      inverse_depth, with_lens, error);
  if (projects && landmark.direct) {
    const Mat2 sharpness = observation.sharpness.cast<double>();
    error.value = sharpness * error.value;
    error.d_ray = sharpness * error.d_ray;
    error.d_inverse_depth = sharpness * error.d_inverse_depth;
    if (with_lens) error.d_lens = sharpness * error.d_lens;
  }
  return projects;
}

inline Loss LossOf(const Bundle& bundle, const Observation& observation) {
  const Loss& loss = bundle.settings.visual_loss;
  return observation.has_convex_loss && loss.kind == Loss::kCauchy ? Loss{Loss::kHuber, loss.sigmas}
                                                                   : loss;
}

/// In grey levels, with the Jacobian by the pixel error as in PatchSamples.
inline PatchSamples PatchResidualOf(const Bundle& bundle, const Landmark& landmark,
                                    const Observation& observation, const Vec2& error_px) {
  const auto [frame, camera] = observation.view;
  return PhotometricResidual({landmark.patch.get(), bundle.keyframes[frame].images[camera].get(),
                              observation.patch_warp.cast<double>()},
                             observation.pixel + error_px);
}

/// An observation's Gauss-Newton terms by its pixel error.
struct PixelTerms {
  Mat2 hessian = Mat2::Zero();
  Vec2 gradient = Vec2::Zero();
};

/// Adds to `terms` unless that is null. `projects` is what ErrorOf returned.
inline double CostOf(const Bundle& bundle, const Landmark& landmark, const Observation& observation,
                     const Vec2& error_px, bool projects, PixelTerms* terms) {
  const Loss loss = LossOf(bundle, observation);
  double cost = 0;
  const auto add = [&](double sigma, double squared, const auto& hessian, const auto& gradient) {
    const double information = observation.weight / (sigma * sigma);
    cost += loss.Cost(information * squared);
    if (terms == nullptr) return;
    const double weight = information * loss.Weight(information * squared);
    terms->hessian += weight * hessian;
    terms->gradient += weight * gradient;
  };
  if (observation.reprojection)
    add(bundle.SigmaPx(observation), error_px.squaredNorm(), Mat2::Identity(), error_px);
  if (observation.photometric && projects) {
    const PatchSamples patch = PatchResidualOf(bundle, landmark, observation, error_px);
    const Mat3 sums = patch.transpose().lazyProduct(patch);
    add(bundle.settings.photometric_sigma_grey, sums(0, 0), sums.bottomRightCorner<2, 2>(),
        sums.bottomLeftCorner<2, 1>());
  }
  return cost;
}

/// A depth counts no more for a bearing that is pinned.
inline double DepthWeight(const Observation& observation) {
  return std::min(1.0, observation.weight);
}

/// For an observation with a depth. Sets `error`, and `terms` by that unless it is null.
inline double DepthCostOf(const Bundle& bundle, const Observation& observation, const Vec3& ray_cam,
                          double inverse_depth, PixelError& error, PixelTerms* terms) {
  DepthError(observation.inverse_z, bundle.sensor(observation.view.camera).depth_sigma, ray_cam,
             inverse_depth, error);
  const Loss& loss = bundle.settings.visual_loss;
  const double squared = DepthWeight(observation) * error.value.squaredNorm();
  if (terms != nullptr) {
    const double weight = DepthWeight(observation) * loss.Weight(squared);
    *terms = {weight * Mat2::Identity(), weight * error.value};
  }
  return loss.Cost(squared);
}

}  // namespace haltere
