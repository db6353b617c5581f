#include "haltere/factors/bundle/landmark_depth.h"

#include "haltere/core/quantile.h"
#include "haltere/factors/depth_error.h"

namespace haltere {
namespace {

// Against one whose noise is `pixel_sigma_px`.
double RelativeWeight(const Observation& observation, double pixel_sigma_px) {
  return observation.sigma_px > 0 ? std::pow(pixel_sigma_px / observation.sigma_px, 2) : 1;
}

// How well the spread of the observers across the line of sight determines the inverse depth.
double ParallaxInformation(const Landmark& landmark, const PlacedViews& views,
                           double pixel_sigma_px) {
  const CameraPlacement& anchor = views[landmark.anchor];
  const Mat<2, 3> pixels_per_metre =
      landmark.observations.front().measured.pixels_per_radian.norm() / std::numbers::sqrt2 *
      TangentBasis(anchor.R_world_cam * landmark.point.bearing).transpose();
  Vec2 sum = Vec2::Zero();
  double squares = 0;
  double weights = 0;
  for (const Observation& observation : landmark.observations) {
    const double weight = RelativeWeight(observation, pixel_sigma_px);
    const Vec2 shift =
        pixels_per_metre * (views[observation.view].p_world_cam - anchor.p_world_cam);
    sum += weight * shift;
    squares += weight * shift.squaredNorm();
    weights += weight;
  }
  const double spread = squares - sum.squaredNorm() / weights;
  return std::max(0.0, spread) / (pixel_sigma_px * pixel_sigma_px);
}

// The same for a direct point, whose observers see it move only across its edge.
double EdgeInformation(const Landmark& landmark, const PlacedViews& views, double pixel_sigma_px) {
  const Vec3& p_world_anchor = views[landmark.anchor].p_world_cam;
  double squares = 0;
  for (const Observation& observation : landmark.observations) {
    const CameraPlacement& observer = views[observation.view];
    squares += (observation.measured.pixels_per_radian * observer.R_world_cam.transpose() *
                (observer.p_world_cam - p_world_anchor))
                   .squaredNorm();
  }
  // Evenly spaced observers spread about their mean by a quarter of that.
  return squares / (4 * pixel_sigma_px * pixel_sigma_px);
}

// But for the ray's length, a residual is linear in the inverse depth.
void Triangulate(const PlacedViews& views, double pixel_sigma_px, Landmark& landmark) {
  const CameraPlacement& anchor = views[landmark.anchor];
  const Vec3 anchor_ray = anchor.R_world_cam * landmark.point.RayInAnchor();
  double information = std::pow(pixel_sigma_px / landmark.guess.sigma, 2);
  double weighted_sum = information * landmark.guess.inverse_depth;
  for (const Observation& observation : landmark.observations) {
    const CameraPlacement& observer = views[observation.view];
    const Mat<2, 3> to_pixels =
        observation.measured.pixels_per_radian * observer.R_world_cam.transpose();
    const Vec2 slope = to_pixels * (anchor.p_world_cam - observer.p_world_cam);
    const double weight = RelativeWeight(observation, pixel_sigma_px);
    information += weight * slope.squaredNorm();
    weighted_sum -= weight * slope.dot(to_pixels * anchor_ray);
  }
  landmark.point.parameters.z() = std::max(0.0, weighted_sum / information);
}

// The median, since a depth at an edge may be that of what lies behind. Needs a depth.
double MeasuredInverseDepth(const PlacedViews& views, const Landmark& landmark) {
  std::vector<double> inverse_depths;
  for (const Observation& observation : landmark.observations) {
    if (observation.inverse_z == 0) continue;
    const CameraPlacement& observer = views[observation.view];
    const Vec3& direction = observation.measured.direction;
    const Vec3 p_world = observer.p_world_cam +
                         observer.R_world_cam * direction / (direction.z() * observation.inverse_z);
    inverse_depths.push_back(1 / (p_world - views[landmark.anchor].p_world_cam).norm());
  }
  return Median(std::move(inverse_depths));
}

}  // namespace

double MeasuredDepthInformation(const Bundle& bundle, const Landmark& landmark) {
  double information = 0;
  for (const Observation& observation : landmark.observations) {
    if (observation.inverse_z == 0) continue;
    const double sigma =
        InverseZSigma(bundle.sensor(observation.view.camera).depth_sigma, observation.inverse_z);
    information += std::pow(sigma * observation.measured.direction.z(), -2);
  }
  return information;
}

void RefreshDepth(const Bundle& bundle, const PlacedViews& views, Landmark& landmark) {
  // A guess biases the scale, so it goes once parallax knows this many times more.
  constexpr double kGuessOutweighed = 4;
  // Until then one wrong depth is not outvoted, and a robust loss would keep the point there.
  constexpr std::size_t kObservationsToSettle = 3;
  const double pixel_sigma_px = bundle.SigmaPx(landmark.anchor);
  const double measured = MeasuredDepthInformation(bundle, landmark);
  DepthGuess& guess = landmark.guess;
  if (measured > 0 && (guess.active || landmark.observations.size() <= kObservationsToSettle))
    landmark.point.parameters.z() = MeasuredInverseDepth(views, landmark);
  for (int pass = 0; measured == 0 && guess.active && pass < 2; ++pass) {
    Triangulate(views, pixel_sigma_px, landmark);
    // A few points are many times nearer than the typical one, and must not be pulled away.
    guess.sigma =
        std::max(guess.sigma, 2 * std::abs(landmark.point.inverse_depth() - guess.inverse_depth));
  }
  const double information = measured + (landmark.direct ? EdgeInformation : ParallaxInformation)(
                                            landmark, views, pixel_sigma_px);
  landmark.guess.active = information * std::pow(landmark.guess.sigma, 2) < kGuessOutweighed;
  landmark.inverse_depth_sigma = 1 / std::sqrt(information + landmark.guess.information());
}

}  // namespace haltere
