#include "haltere/estimator/window/landmark_matching.h"

#include <algorithm>

#include "haltere/core/nearest_colour.h"
#include "haltere/core/quantile.h"
#include "haltere/factors/rolling_shutter.h"

namespace haltere {
namespace {

// Relative. A depth from an earlier estimate is a mere guess, lest its evidence count twice.
constexpr double kCarriedDepthSigma = 0.3;

std::vector<Observation> ObserveInNewest(const WindowProblem& problem, const TrackedFrame& tracks,
                                         TrackId id, double inverse_depth) {
  std::vector<Observation> observations;
  for (int camera = 0; camera < problem.cameras(); ++camera) {
    const Feature* feature = FindFeature(tracks.features[camera], id);
    if (feature == nullptr) continue;
    if (const auto measured = MeasurePixel(problem.sensor(camera), problem.keyframes.back().timing,
                                           feature->pixel, inverse_depth)) {
      observations.push_back({{problem.frames() - 1, camera}, *measured, feature->pixel});
    }
  }
  return observations;
}

// Anchors the landmark at its first observation.
void Anchor(const WindowProblem& problem, const DepthGuess& guess, Landmark& landmark) {
  const Observation& first = landmark.observations.front();
  landmark.anchor = first.view;
  landmark.point = AnchoredPoint(first.measured, guess.inverse_depth);
  landmark.guess = guess;
  landmark.inverse_depth_sigma = guess.sigma;
  if (const ImagePtr& image = problem.keyframes[first.view.frame].images[first.view.camera]) {
    if (const std::optional<PatchVector> patch = SamplePatch(*image, first.pixel)) {
      landmark.patch = std::make_shared<const PatchVector>(*patch);
    }
  }
}

}  // namespace

std::optional<MeasuredBearing> MeasurePixel(const CameraCalibration& camera,
                                            const FrameTiming& timing, const Vec2& pixel,
                                            double inverse_depth) {
  return MeasuredBearing::FromPixel(camera.model,
                                    CompensateRollingShutter(camera, timing, pixel, inverse_depth));
}

DepthGuess TypicalDepth(const WindowProblem& problem) {
  constexpr double kRoomInverseDepth = 0.3;
  std::vector<double> known;
  for (const Landmark& landmark : problem.landmarks) {
    if (landmark.point.inverse_depth() > 3 * landmark.inverse_depth_sigma) {
      known.push_back(landmark.point.inverse_depth());
    }
  }
  if (known.empty()) return {kRoomInverseDepth, kRoomInverseDepth};
  const double median = Median(std::move(known));
  return {median, std::max(median, kRoomInverseDepth)};
}

std::vector<LandmarkMatch> MatchLandmarks(const WindowProblem& problem, const TrackedFrame& tracks,
                                          const FrameTiming& timing) {
  std::vector<LandmarkMatch> matches;
  for (int index = 0; index < std::ssize(problem.landmarks); ++index) {
    const Landmark& landmark = problem.landmarks[index];
    for (int camera = 0; landmark.follows_track && camera < problem.cameras(); ++camera) {
      const Feature* feature = FindFeature(tracks.features[camera], landmark.id);
      if (feature == nullptr) continue;
      if (const auto measured = MeasurePixel(problem.sensor(camera), timing, feature->pixel,
                                             landmark.point.inverse_depth())) {
        matches.push_back({index, camera, feature->pixel, *measured});
      }
    }
  }
  return matches;
}

void AddObservations(const std::vector<LandmarkMatch>& matches, VisualFactors factors,
                     WindowProblem& problem) {
  // Beside a track that is sharper than this, a corner's patch only repeats the tracker's
  // alignment.
  constexpr double kSharpTrackPx = 0.5;
  const bool with_patches =
      factors == VisualFactors::kPhotometric ||
      (factors == VisualFactors::kBoth && problem.settings.pixel_sigma_px > kSharpTrackPx);
  for (const LandmarkMatch& match : matches) {
    Landmark& landmark = problem.landmarks[match.landmark];
    Observation observation{{problem.frames() - 1, match.camera}, match.measured, match.pixel};
    observation.photometric =
        with_patches && landmark.patch && problem.keyframes.back().images[match.camera];
    observation.reprojection = factors != VisualFactors::kPhotometric || !observation.photometric;
    landmark.observations.push_back(observation);
  }
}

void AddLandmarks(const TrackedFrame& tracks, WindowProblem& problem) {
  std::vector<TrackId> followed;
  for (const Landmark& landmark : problem.landmarks) {
    if (landmark.follows_track) followed.push_back(landmark.id);
  }
  std::sort(followed.begin(), followed.end());
  const DepthGuess guess = TypicalDepth(problem);
  for (int anchor_camera = 0; anchor_camera < problem.cameras(); ++anchor_camera) {
    for (const Feature& anchor : tracks.features[anchor_camera]) {
      if (std::binary_search(followed.begin(), followed.end(), anchor.id)) continue;
      if (anchor_camera > 0 && FindFeature(tracks.features[0], anchor.id) != nullptr) continue;
      Landmark landmark{.id = anchor.id,
                        .rgb = NearestColour(tracks.images[anchor_camera], anchor.pixel)};
      landmark.observations = ObserveInNewest(problem, tracks, anchor.id, guess.inverse_depth);
      if (landmark.observations.empty()) continue;
      Anchor(problem, guess, landmark);
      problem.landmarks.push_back(std::move(landmark));
    }
  }
}

void SeedDepths(const std::map<TrackId, Vec3>& points_world, WindowProblem& problem) {
  std::vector<CameraPlacement> cameras;
  problem.PlaceCameras(cameras);
  for (Landmark& landmark : problem.landmarks) {
    const auto point = points_world.find(landmark.id);
    if (point == points_world.end()) continue;
    const double inverse_depth =
        1 / (point->second - cameras[landmark.anchor.index()].p_world_cam).norm();
    Anchor(problem, {inverse_depth, kCarriedDepthSigma * inverse_depth}, landmark);
  }
  const DepthGuess typical = TypicalDepth(problem);
  for (Landmark& landmark : problem.landmarks) {
    if (!points_world.contains(landmark.id)) Anchor(problem, typical, landmark);
  }
}

void HandOverOldestLandmarks(WindowProblem& problem) {
  std::vector<CameraPlacement> placements;
  problem.PlaceCameras(placements);
  std::vector<Landmark> successors;
  for (Landmark& landmark : problem.landmarks) {
    if (landmark.anchor.frame > 0) break;
    if (!landmark.follows_track) continue;
    Landmark successor{.id = landmark.id, .rgb = landmark.rgb};
    for (Observation& observation : landmark.observations) {
      if (observation.view.frame < problem.frames() - 1) continue;
      observation.weight /= 2;
      successor.observations.push_back(
          {observation.view, observation.measured, observation.pixel, observation.weight});
    }
    if (successor.observations.empty()) continue;
    landmark.has_successor = true;
    const Vec3 ray = RayInObserver(landmark.point, placements[landmark.anchor.index()],
                                   placements[successor.observations.front().view.index()]);
    const double inverse_depth = std::max(0.0, landmark.point.inverse_depth() / ray.norm());
    const double sigma = std::max(kCarriedDepthSigma * inverse_depth, landmark.inverse_depth_sigma);
    Anchor(problem, {inverse_depth, sigma}, successor);
    successors.push_back(std::move(successor));
  }
  std::move(successors.begin(), successors.end(), std::back_inserter(problem.landmarks));
}

}  // namespace haltere
