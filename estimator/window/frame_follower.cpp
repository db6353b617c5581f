#include "haltere/estimator/window/frame_follower.h"

#include <algorithm>

#include <Eigen/Cholesky>

#include "haltere/core/numerics.h"
#include "haltere/core/quantile.h"
#include "haltere/estimator/window/outlier_removal.h"

namespace haltere {
namespace {

// A match with its landmark fixed in the world.
struct FixedMatch {
  const LandmarkMatch* match;
  Vec3 ray_world;  ///< From the newest keyframe's camera, times the inverse depth.
  double inverse_depth;
  double inverse_depth_sigma;
};

struct PoseTerms {
  Mat6 hessian = Mat6::Zero();
  Vec6 gradient = Vec6::Zero();
  int agreeing = 0;
};

using Rig = std::array<CameraPlacement, kMaxCameras>;

Rig PlaceRig(const WindowProblem& problem, const Pose& T_world_imu, const FrameTiming& timing) {
  Rig rig;
  for (int camera = 0; camera < problem.cameras(); ++camera) {
    rig[camera] = problem.rig.geometry().Place(GeometryOf(problem.values.correction), camera,
                                               T_world_imu, timing);
  }
  return rig;
}

PoseTerms LinearizeMatches(const std::vector<FixedMatch>& matches, const Rig& keyframe,
                           const Rig& rig, const ProblemSettings& settings) {
  // The landmark's bearing is about as uncertain as the new measurement.
  const double variance = 2 * settings.pixel_sigma_px * settings.pixel_sigma_px;
  const double huber_sigmas = settings.cauchy_scale.value_or(HUGE_VAL);
  PoseTerms terms;
  for (const FixedMatch& fixed : matches) {
    const CameraPlacement& camera = rig[fixed.match->camera];
    const Vec3 baseline = keyframe[fixed.match->camera].p_world_cam - camera.p_world_cam;
    const Vec3 ray = fixed.ray_world + fixed.inverse_depth * baseline;
    Mat<2, 3> d_ray_cam;
    const Vec2 residual = ReprojectionResidual(fixed.match->measured,
                                               camera.R_world_cam.transpose() * ray, &d_ray_cam);
    const Mat<2, 3> d_ray = d_ray_cam * camera.R_world_cam.transpose();
    const Vec2 depth_error = d_ray * baseline * fixed.inverse_depth_sigma;
    const Mat2 information =
        (variance * Mat2::Identity() + depth_error * depth_error.transpose()).inverse();
    const double sigmas = std::sqrt(residual.dot(information * residual));
    if (sigmas < kOutlierSigmas) ++terms.agreeing;
    Mat<2, 6> J;
    J << -fixed.inverse_depth * d_ray, d_ray * Hat(ray);
    J.rightCols<3>() += J.leftCols<3>() * camera.d_pose.topRightCorner<3, 3>();
    const Mat<6, 2> weighted = J.transpose() * (std::min(1.0, huber_sigmas / sigmas) * information);
    terms.hessian += weighted.lazyProduct(J);
    terms.gradient += weighted * residual;
  }
  return terms;
}

double MedianParallax(const std::vector<FixedMatch>& matches, const Rig& rig) {
  std::vector<double> chords;
  chords.reserve(matches.size());
  for (const FixedMatch& fixed : matches) {
    const Vec3 seen = rig[fixed.match->camera].R_world_cam * fixed.match->measured.direction;
    chords.push_back((seen - fixed.ray_world.normalized()).norm());
  }
  return Median(std::move(chords));
}

}  // namespace

FollowedFrame FollowFrame(const WindowProblem& problem, const StateCovariance& keyframe_covariance,
                          const Propagation& predicted, const FrameTiming& timing,
                          const std::vector<LandmarkMatch>& matches) {
  constexpr int kMostIterations = 8;
  constexpr double kConvergedStep = 1e-4;  // m and rad
  std::vector<CameraPlacement> cameras;
  problem.PlaceCameras(cameras);
  const Rig keyframe =
      PlaceRig(problem, problem.values.states.back().T_world_imu, problem.keyframes.back().timing);
  std::vector<FixedMatch> fixed;
  fixed.reserve(matches.size());
  for (const LandmarkMatch& match : matches) {
    const Landmark& landmark = problem.landmarks[match.landmark];
    const CameraPlacement& from = keyframe[match.camera];
    const Vec3 ray = RayInObserver(landmark.point, cameras[landmark.anchor.index()], from);
    fixed.push_back({&match, from.R_world_cam * ray, landmark.point.inverse_depth(),
                     landmark.inverse_depth_sigma});
  }

  const StateCovariance covariance =
      predicted.transition * keyframe_covariance * predicted.transition.transpose() +
      predicted.noise;
  const Mat<15, 6> relative =
      CovarianceGivenStartPose(predicted, keyframe_covariance).leftCols<6>();
  const Mat6 prior_information = InverseOf(relative.topRows<6>());

  Vec6 correction = Vec6::Zero();
  PoseTerms terms;
  Rig rig;
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    rig = PlaceRig(problem, predicted.state.T_world_imu.Plus(correction), timing);
    terms = LinearizeMatches(fixed, keyframe, rig, problem.settings);
    const Vec6 step = -InverseOf(prior_information + terms.hessian) *
                      (prior_information * correction + terms.gradient);
    correction += step;
    if (step.norm() < kConvergedStep) break;
  }
  const Mat<15, 6> gain = relative * prior_information;
  const Mat6 learned = relative.topRows<6>() - InverseOf(prior_information + terms.hessian);
  return {predicted.state.Plus(gain * correction), covariance - gain * learned * gain.transpose(),
          terms.agreeing, MedianParallax(fixed, rig)};
}

}  // namespace haltere
