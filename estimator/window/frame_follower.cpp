#include "haltere/estimator/window/frame_follower.h"

#include <algorithm>

#include "haltere/core/numerics.h"
#include "haltere/core/quantile.h"
#include "haltere/estimator/window/window_verdicts.h"
#include "haltere/factors/bundle/outlier_removal.h"
#include "haltere/factors/bundle/placed_views.h"
#include "haltere/geometry/pose_fit.h"

namespace haltere {
namespace {

// The matches, with their landmarks fixed in the world.
class FixedMatches {
 public:
  FixedMatches(const Bundle& window, const FrameTiming& timing,
               const std::vector<LandmarkMatch>& matches)
      : window_(window), timing_(timing), correction_(window.correction()) {
    const PlacedViews views(window);
    matches_.reserve(matches.size());
    for (const auto& [index, observation] : matches) {
      const Landmark& landmark = window.landmarks[index];
      const View newest{window.frames() - 1, observation.view.camera};
      matches_.push_back({&landmark, &observation, views[newest].p_world_cam,
                          views[newest].R_world_cam * views.RayOf(landmark, newest)});
    }
  }

  // The landmark's bearing is about as uncertain as the new measurement.
  double Variance(const Observation& observation) const {
    return 2 * std::pow(observation.sigma_px > 0 ? observation.sigma_px
                                                 : window_.settings.pixel_sigma_px,
                        2);
  }

  void Residuals(const Pose& T_world_imu, std::vector<PointResidual>& residuals) const {
    const std::vector<CameraPlacement> cameras = Place(T_world_imu);
    residuals.reserve(matches_.size());
    for (const auto& [landmark, observation, p_world_keyframe, ray_world] : matches_) {
      const CameraPlacement& camera = cameras[observation->view.camera];
      const Vec3 baseline = p_world_keyframe - camera.p_world_cam;
      const Vec3 ray = ray_world + landmark->point.inverse_depth() * baseline;
      PointResidual& residual = residuals.emplace_back();
      Mat<2, 3> d_ray_cam;
      residual.value = ReprojectionResidual(observation->measured,
                                            camera.R_world_cam.transpose() * ray, &d_ray_cam);
      const Mat<2, 3> d_ray = d_ray_cam * camera.R_world_cam.transpose();
      const Mat<2, 3> d_position = -landmark->point.inverse_depth() * d_ray;
      residual.d_pose << d_position,
          d_ray * Hat(ray) + d_position * camera.d_pose.topRightCorner<3, 3>();
      const Vec2 depth_error = d_ray * baseline * landmark->inverse_depth_sigma;
      residual.information =
          (Variance(*observation) * Mat2::Identity() + depth_error * depth_error.transpose())
              .inverse();
    }
  }

  double MedianParallax(const Pose& T_world_imu) const {
    const std::vector<CameraPlacement> cameras = Place(T_world_imu);
    std::vector<double> chords;
    chords.reserve(matches_.size());
    for (const Match& match : matches_) {
      const Vec3 seen = cameras[match.observation->view.camera].R_world_cam *
                        match.observation->measured.direction;
      chords.push_back((seen - match.ray_world.normalized()).norm());
    }
    return Median(std::move(chords));
  }

 private:
  struct Match {
    const Landmark* landmark;
    const Observation* observation;
    Vec3 p_world_keyframe;  // Of the same camera, at the newest keyframe.
    Vec3 ray_world;         // From there, times the inverse depth.
  };

  std::vector<CameraPlacement> Place(const Pose& T_world_imu) const {
    std::vector<CameraPlacement> cameras(window_.cameras());
    for (int camera = 0; camera < window_.cameras(); ++camera)
      cameras[camera] = window_.rig.geometry().Place(correction_, camera, T_world_imu, timing_);
    return cameras;
  }

  const Bundle& window_;
  const FrameTiming& timing_;
  Correction correction_;
  std::vector<Match> matches_;
};

}  // namespace

FollowedFrame FollowFrame(const Bundle& window, const StateCovariance& keyframe_covariance,
                          const Propagation& predicted, const FrameTiming& timing,
                          const std::vector<LandmarkMatch>& matches, ObservationLog* log) {
  FollowedFrame frame{predicted.state, predicted.transition * keyframe_covariance *
                                               predicted.transition.transpose() +
                                           predicted.noise};
  const Mat<15, 6> relative =
      CovarianceGivenStartPose(predicted, keyframe_covariance).leftCols<6>();
  const Mat6 prior_information = InverseOf(relative.topRows<6>());
  Loss loss = window.settings.visual_loss;
  if (loss.kind == Loss::kCauchy) loss.kind = Loss::kHuber;
  const FixedMatches fixed(window, timing, matches);
  const std::optional<PoseFit> fit =
      FitPose(predicted.state.T_world_imu,
              [&](const Pose& pose, std::vector<PointResidual>& residuals) {
                fixed.Residuals(pose, residuals);
              },
              {.name = "frame", .loss = loss, .prior_information = prior_information});
  frame.is_fitted = fit.has_value();
  if (!fit) return frame;
  if (log != nullptr) LogFrameFit(window, matches, *fit, fixed.Variance({}), *log);

  const Mat<15, 6> gain = relative * prior_information;
  frame.state = predicted.state.Plus(gain * fit->pose.Minus(predicted.state.T_world_imu));
  frame.covariance -= gain * (relative.topRows<6>() - fit->covariance) * gain.transpose();
  frame.agreeing_features = static_cast<int>(std::ranges::count_if(
      fit->chi_squares, [](double square) { return square < kOutlierSigmas * kOutlierSigmas; }));
  frame.parallax_rad = fixed.MedianParallax(fit->pose);
  return frame;
}

}  // namespace haltere
