#include "haltere/initialization/vision/bundle_adjustment.h"

#include <algorithm>
#include <cmath>

#include "haltere/factors/bundle/landmark_depth.h"
#include "haltere/factors/bundle/landmark_factor.h"
#include "haltere/factors/bundle/outlier_removal.h"

namespace haltere {
namespace {

constexpr double kLossScaleSigmas = 3;

// Given the poses.
double InverseDepthSigma(const Bundle& bundle, const PlacedViews& views, const Landmark& landmark) {
  Mat3 information = LeastPointInformation().asDiagonal();
  information(2, 2) += MeasuredDepthInformation(bundle, landmark);
  for (const Observation& observation : landmark.observations) {
    RayJacobians by;
    Mat<2, 3> d_ray;
    const Vec2 error = ReprojectionResidual(observation.measured,
                                            views.RayOf(landmark, observation.view, &by), &d_ray);
    PixelTerms terms;
    CostOf(bundle, landmark, observation, error, false, &terms);
    const Mat<2, 3> d_point = d_ray * by.d_point;
    information += d_point.transpose() * terms.hessian * d_point;
  }
  return std::sqrt(information.inverse()(2, 2));
}

}  // namespace

BundleSettings SettingsOf(const SfmScene& scene) {
  return {.pixel_sigma_px = scene.sigma_px, .visual_loss = {Loss::kCauchy, kLossScaleSigmas}};
}

bool AdjustBundle(SfmScene& scene) {
  // Tracks drift slowly, which the residuals of a short bundle do not show.
  constexpr double kLeastSigmaPx = 0.3;
  // The damping alone fixes the seven directions that vision cannot see.
  constexpr double kLeastDamping = 1e-7;
  Bundle bundle(CorrectedRig(scene.rig), SettingsOf(scene));
  bundle.keyframes.resize(scene.frame_count());
  bundle.landmarks = std::move(scene.tracks);
  Values& values = bundle.graph.values;
  for (int frame = 0; frame < scene.frame_count(); ++frame)
    values.Add(bundle.KeysOf(frame).pose, Variable(scene.T_world_cam[frame]));

  // The points first, so that the residuals show the noise.
  const auto solve = [&](int steps, bool moves_poses) {
    for (int frame = 0; frame < scene.frame_count(); ++frame)
      values[bundle.KeysOf(frame).pose].prior_sigmas.setConstant(moves_poses ? HUGE_VAL : 0);
    const SolveSummary summary = Minimize(bundle, {.name = "structure from motion",
                                                   .steps = steps,
                                                   .least_decrease = 0.5,
                                                   .least_damping = kLeastDamping});
    scene.residual_sigma_px = ResidualSigmaPx(bundle);
    bundle.settings.pixel_sigma_px = scene.sigma_px =
        std::max(kLeastSigmaPx, scene.residual_sigma_px);
    return !summary.failed();
  };
  const bool is_solved = solve(1, false) && solve(2, true) && solve(4, true);

  for (int frame = 0; frame < scene.frame_count(); ++frame)
    scene.T_world_cam[frame] = values.Get(bundle.KeysOf(frame).pose);
  scene.tracks = std::move(bundle.landmarks);
  return is_solved;
}

std::map<TrackId, Vec3> ReliablePoints(const Bundle& bundle) {
  constexpr double kMostRelativeDepthSigma = 0.25;
  const double outlier_px = 2 * kLossScaleSigmas * bundle.settings.pixel_sigma_px;
  const PlacedViews views(bundle);
  std::map<TrackId, Vec3> points;
  for (const Landmark& landmark : bundle.landmarks) {
    const auto outliers =
        std::ranges::count_if(landmark.observations, [&](const Observation& seen) {
          return views.SquaredErrorPx(landmark, seen) > outlier_px * outlier_px;
        });
    if (4 * outliers <= std::ssize(landmark.observations) &&
        InverseDepthSigma(bundle, views, landmark) <
            kMostRelativeDepthSigma * landmark.point.inverse_depth()) {
      points[landmark.id] = views.InWorld(landmark);
    }
  }
  return points;
}

}  // namespace haltere
