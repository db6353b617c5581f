#pragma once

#include <cmath>

#include "haltere/estimator/window/window_problem.h"

namespace haltere {

/// An observation's Gauss-Newton terms by its ray, in the world frame. All visual factors depend
/// on the unknowns through that ray alone, so the solver need not tell them apart.
struct RayTerms {
  Mat3 hessian = Mat3::Zero();
  Vec3 gradient = Vec3::Zero();
};

/// The robust cost of one residual with the given information per row.
template <int Rows>
double AddRayResidual(const Vec<Rows>& residual, const Mat<Rows, 3>& d_ray_cam,
                      const Mat3& R_world_cam, double information,
                      const std::optional<double>& cauchy_scale, RayTerms* terms) {
  double squared = information * residual.squaredNorm();
  if (cauchy_scale) {
    const double scale_squared = *cauchy_scale * *cauchy_scale;
    const double growth = 1 + squared / scale_squared;
    squared = scale_squared * std::log(growth);
    information /= growth;
  }
  if (terms != nullptr) {
    const Mat<3, Rows> Jt = R_world_cam.lazyProduct(d_ray_cam.transpose());
    const Mat<3, Rows> weighted = information * Jt;
    terms->hessian += weighted.lazyProduct(Jt.transpose());
    terms->gradient += weighted.lazyProduct(residual);
  }
  return squared / 2;
}

/// The cost of an observation's factors. Adds their terms to `terms` unless that is null.
inline double EvaluateObservation(const WindowProblem& problem, const Landmark& landmark,
                                  const Observation& observation, const Mat3& R_world_cam,
                                  const Vec3& ray_world, RayTerms* terms) {
  const ProblemSettings& settings = problem.settings;
  const Vec3 ray_cam = R_world_cam.transpose() * ray_world;
  double cost = 0;
  if (observation.reprojection) {
    Mat<2, 3> d_ray = Mat<2, 3>::Zero();
    const Vec2 residual =
        ReprojectionResidual(observation.measured, ray_cam, terms != nullptr ? &d_ray : nullptr);
    const double variance = settings.pixel_sigma_px * settings.pixel_sigma_px;
    cost += AddRayResidual(residual, d_ray, R_world_cam, observation.weight / variance,
                           settings.cauchy_scale, terms);
  }
  if (observation.photometric) {
    Mat<kPatchPixels, 3> d_ray = Mat<kPatchPixels, 3>::Zero();
    const PatchVector residual = PhotometricResidual(problem.MatchOf(landmark, observation),
                                                     ray_cam, terms != nullptr ? &d_ray : nullptr);
    const double variance = settings.photometric_sigma_grey * settings.photometric_sigma_grey;
    cost += AddRayResidual(residual, d_ray, R_world_cam, observation.weight / variance,
                           settings.cauchy_scale, terms);
  }
  return cost;
}

inline double DepthGuessCost(const Landmark& landmark) {
  const double error = landmark.point.inverse_depth() - landmark.guess.inverse_depth;
  return landmark.guess.information() * error * error / 2;
}

}  // namespace haltere
