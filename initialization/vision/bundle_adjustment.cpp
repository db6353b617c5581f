#include "haltere/initialization/vision/bundle_adjustment.h"

#include <algorithm>
#include <cmath>

#include <Eigen/Cholesky>

#include "haltere/factors/pixel_sigma.h"

namespace haltere {
namespace {

constexpr double kLossScaleSigmas = 3;
// Tracks drift slowly, which the residuals of a short bundle do not show.
constexpr double kLeastSigmaPx = 0.3;
constexpr double kMostRelativeDepthSigma = 0.25;

// The scene's cameras, ready to evaluate observations.
class PlacedCameras {
 public:
  explicit PlacedCameras(const SfmScene& scene) : sigma_px_(scene.sigma_px) {
    for (const Pose& T_world_cam : scene.T_world_cam) {
      placements_.push_back({PlaceCamera(T_world_cam, {}, scene.T_cam0_cam[0], 0),
                             PlaceCamera(T_world_cam, {}, scene.T_cam0_cam[1], 0)});
    }
  }

  const CameraPlacement& Of(const Sighting& observation) const {
    return placements_[observation.frame][observation.camera];
  }

  Vec2 Residual(const SceneTrack& track, const Sighting& observation) const {
    return ReprojectionResidual(
        observation.bearing,
        RayInObserver(track.point, Of(track.observations.front()), Of(observation)));
  }

  // The residual and its Jacobians, whitened and weighted for the observation's stored error. The
  // point is free to move in all three directions, so its anchor's Jacobian would add nothing.
  Vec2 Linearize(const SceneTrack& track, const Sighting& observation, Mat<2, 3>& d_point,
                 Mat<2, 6>* d_pose = nullptr) const {
    RayJacobians ray_jacobians;
    const Vec3 ray =
        RayInObserver(track.point, Of(track.observations.front()), Of(observation), &ray_jacobians);
    Mat<2, 3> d_ray;
    const Vec2 residual = ReprojectionResidual(observation.bearing, ray, &d_ray);
    const double weight =
        std::sqrt(CauchyWeight(observation.squared_error_px, kLossScaleSigmas * sigma_px_)) /
        sigma_px_;
    d_ray *= weight;
    d_point = d_ray * ray_jacobians.d_point;
    if (d_pose != nullptr) {
      *d_pose = d_ray * ray_jacobians.d_observer;
      if (observation.camera != 0) *d_pose *= Of(observation).d_pose;
    }
    return weight * residual;
  }

 private:
  std::vector<std::array<CameraPlacement, kMaxCameras>> placements_;
  double sigma_px_;
};

struct PointEquations {
  void Add(const Mat<2, 3>& d_point, const Vec2& residual) {
    hessian += d_point.transpose() * d_point;
    gradient += d_point.transpose() * residual;
  }

  // Holds a point that no baseline measures. More would pass for knowledge of the scale.
  Mat3 hessian = Vec3(1e-9, 1e-9, 1e-5).asDiagonal();
  Vec3 gradient = Vec3::Zero();
};

PointEquations LinearizePoint(const PlacedCameras& cameras, const SceneTrack& track) {
  PointEquations equations;
  for (const Sighting& observation : track.observations) {
    Mat<2, 3> d_point;
    const Vec2 residual = cameras.Linearize(track, observation, d_point);
    equations.Add(d_point, residual);
  }
  return equations;
}

class VisualProblem {
 public:
  explicit VisualProblem(SfmScene scene) : scene_(std::move(scene)), cost_(VisualCostOf(scene_)) {}

  QuadraticModel Linearize() const { return ReducedCameraSystem(scene_); }

  void Move(const VecX& step) {
    for (Eigen::Index frame = 0; frame < scene_.frame_count(); ++frame) {
      scene_.T_world_cam[frame] = scene_.T_world_cam[frame].Plus(step.segment<6>(6 * frame));
    }
    RefitPoints(scene_);
    cost_ = VisualCostOf(scene_);
  }

  double cost() const { return cost_; }
  SfmScene TakeScene() { return std::move(scene_); }

 private:
  SfmScene scene_;
  double cost_;
};

}  // namespace

void RefitPoints(SfmScene& scene) {
  const PlacedCameras cameras(scene);
  for (SceneTrack& track : scene.tracks) {
    // The residuals are nearly linear in the inverse depth, so one step is enough.
    const PointEquations equations = LinearizePoint(cameras, track);
    track.point.parameters -= equations.hessian.inverse() * equations.gradient;
    for (Sighting& observation : track.observations) {
      observation.squared_error_px = cameras.Residual(track, observation).squaredNorm();
    }
  }
}

double VisualCostOf(const SfmScene& scene) {
  double cost = 0;
  for (const SceneTrack& track : scene.tracks) {
    for (const Sighting& observation : track.observations) {
      cost += CauchyCost(observation.squared_error_px, kLossScaleSigmas * scene.sigma_px);
    }
  }
  return cost / (scene.sigma_px * scene.sigma_px);
}

QuadraticModel ReducedCameraSystem(const SfmScene& scene) {
  const PlacedCameras cameras(scene);
  QuadraticModel system(6 * std::ssize(scene.T_world_cam));
  // Per point W L^-T, where W couples it to the poses and L L' is its own Hessian.
  MatX couplings = MatX::Zero(system.gradient.size(), 3 * std::ssize(scene.tracks));
  for (Eigen::Index index = 0; index < std::ssize(scene.tracks); ++index) {
    const SceneTrack& track = scene.tracks[index];
    PointEquations point;
    for (const Sighting& observation : track.observations) {
      Mat<2, 3> d_point;
      Mat<2, 6> d_pose;
      const Vec2 residual = cameras.Linearize(track, observation, d_point, &d_pose);
      point.Add(d_point, residual);
      const int at = 6 * observation.frame;
      system.hessian.block<6, 6>(at, at) += d_pose.transpose() * d_pose;
      system.gradient.segment<6>(at) += d_pose.transpose() * residual;
      couplings.block<6, 3>(at, 3 * index) += d_pose.transpose() * d_point;
    }
    const Mat3 inverse_root = Mat3(point.hessian.llt().matrixL()).inverse();
    const Vec3 whitened_gradient = inverse_root * point.gradient;
    for (Eigen::Index frame = track.observations.front().frame;
         frame <= track.observations.back().frame; ++frame) {
      auto coupling = couplings.block<6, 3>(6 * frame, 3 * index);
      coupling *= inverse_root.transpose();
      system.gradient.segment<6>(6 * frame) -= coupling * whitened_gradient;
    }
  }
  system.hessian.selfadjointView<Eigen::Lower>().rankUpdate(couplings, -1);
  system.hessian = MatX(system.hessian.selfadjointView<Eigen::Lower>());
  return system;
}

double EstimateSigmaPx(const SfmScene& scene) {
  std::vector<double> squared_errors;
  for (const SceneTrack& track : scene.tracks) {
    // The point absorbs three of its observations' degrees of freedom.
    const double freedom = 1 - 1.5 / static_cast<double>(track.observations.size());
    for (const Sighting& observation : track.observations) {
      squared_errors.push_back(observation.squared_error_px / freedom);
    }
  }
  return PixelSigmaFromSquares(std::move(squared_errors));
}

void AdjustBundle(SfmScene& scene) {
  // The damping alone fixes the seven directions that vision cannot see.
  constexpr double kLeastDamping = 1e-7;
  for (const int iterations : {2, 4}) {
    RefitPoints(scene);
    scene.sigma_px = std::max(kLeastSigmaPx, EstimateSigmaPx(scene));
    VisualProblem problem(std::move(scene));
    MinimizeDamped(problem, iterations, kLeastDamping);
    scene = problem.TakeScene();
  }
  scene.sigma_px = std::max(kLeastSigmaPx, EstimateSigmaPx(scene));
}

std::map<TrackId, Vec3> ReliablePoints(const SfmScene& scene) {
  const PlacedCameras cameras(scene);
  std::map<TrackId, Vec3> points;
  for (const SceneTrack& track : scene.tracks) {
    const auto outliers = std::ranges::count_if(track.observations, [&scene](const Sighting& seen) {
      return std::sqrt(seen.squared_error_px) > 2 * kLossScaleSigmas * scene.sigma_px;
    });
    const double inverse_depth_sigma =
        std::sqrt(LinearizePoint(cameras, track).hessian.inverse()(2, 2));
    if (4 * outliers <= std::ssize(track.observations) &&
        inverse_depth_sigma < kMostRelativeDepthSigma * track.point.inverse_depth()) {
      points[track.id] = PointInWorld(track.point, cameras.Of(track.observations.front()));
    }
  }
  return points;
}

}  // namespace haltere
