#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "haltere/geometry/reprojection.h"
#include "haltere/graph/minimize.h"

namespace haltere {

/// Predicted minus measured pixel of a point that stays where it is.
struct PointResidual {
  Vec2 value;
  Mat<2, 6> d_pose;  ///< For a step as in Pose::Plus.
  Mat2 information;
};

/// Where the pose is the camera's own, with a variance of one. `ray_world` goes from it to the
/// point.
inline PointResidual ResidualOfPoint(const MeasuredBearing& measured, const Mat3& R_cam_world,
                                     const Vec3& ray_world) {
  Mat<2, 3> d_ray;
  PointResidual residual{
      ReprojectionResidual(measured, R_cam_world * ray_world, &d_ray), {}, Mat2::Identity()};
  d_ray *= R_cam_world;
  residual.d_pose << -d_ray, d_ray * Hat(ray_world);
  return residual;
}

/// Appends the residuals at a pose, always of the same points.
using PointResiduals = std::function<void(const Pose&, std::vector<PointResidual>&)>;

struct PoseFitOptions {
  const char* name = "pose";  ///< For the log.
  Loss loss;
  Mat6 prior_information = Mat6::Zero();  ///< About the guess.
  /// From the points' chi-squares, the factor by which their variances are too small. Wide at
  /// first, it lets a robust loss close in on the inliers.
  std::function<double(const std::vector<double>&)> variance_ratio;
  int steps = 8;
  double least_decrease = 0.05;  ///< As in SolveOptions.
};

/// All but the pose are of the last linearization.
struct PoseFit {
  Pose pose;
  Mat6 covariance;
  std::vector<PointResidual> residuals;
  std::vector<double> chi_squares;
  double variance_ratio = 1;
};

/// Fits one pose to fixed points, by iteratively reweighted least squares on a graph. Empty if they
/// do not determine it.
std::optional<PoseFit> FitPose(const Pose& guess, const PointResiduals& residuals,
                               const PoseFitOptions& options);

}  // namespace haltere
