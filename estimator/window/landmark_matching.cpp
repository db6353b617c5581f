#include "haltere/estimator/window/landmark_matching.h"

#include <algorithm>

#include "haltere/core/nearest_colour.h"
#include "haltere/core/track_lists.h"

namespace haltere {
namespace {

// Relative. A depth from an earlier estimate is a mere guess, lest its evidence count twice.
constexpr double kCarriedDepthSigma = 0.3;

std::vector<Observation> ObserveInNewest(const Bundle& window, const TrackedFrame& tracks,
                                         TrackId id, double inverse_depth) {
  std::vector<Observation> observations;
  for (int camera = 0; camera < window.cameras(); ++camera) {
    const Feature* feature = FindFeature(tracks.features[camera], id);
    if (feature == nullptr) continue;
    if (const auto observation = Observe(window, {window.frames() - 1, camera},
                                         window.keyframes.back().timing, *feature, inverse_depth)) {
      observations.push_back(*observation);
    }
  }
  return observations;
}

// Anchors the landmark at its first observation.
void Anchor(const Bundle& window, const DepthGuess& guess, Landmark& landmark) {
  landmark.Anchor(guess);
  const Observation& first = landmark.observations.front();
  if (const ImagePtr& image = window.keyframes[first.view.frame].images[first.view.camera]) {
    if (const std::optional<PatchVector> patch = SamplePatch(*image, first.pixel)) {
      landmark.patch = std::make_shared<const PatchVector>(*patch);
    }
  }
}

}  // namespace

std::vector<LandmarkMatch> MatchLandmarks(const Bundle& window, const TrackedFrame& tracks,
                                          const FrameTiming& timing) {
  std::vector<LandmarkMatch> matches;
  for (int index = 0; index < std::ssize(window.landmarks); ++index) {
    const Landmark& landmark = window.landmarks[index];
    for (int camera = 0; landmark.follows_track && camera < window.cameras(); ++camera) {
      const Feature* feature = FindFeature(tracks.features[camera], landmark.id);
      if (feature == nullptr) continue;
      if (const auto observation = Observe(window, {window.frames(), camera}, timing, *feature,
                                           landmark.point.inverse_depth())) {
        matches.push_back({index, *observation});
      }
    }
  }
  return matches;
}

void AddObservations(const std::vector<LandmarkMatch>& matches, VisualFactors factors,
                     Bundle& window) {
  // Beside a track that is sharper than this, a corner's patch only repeats the tracker's
  // alignment.
  constexpr double kSharpTrackPx = 0.5;
  const bool with_patches =
      factors == VisualFactors::kPhotometric ||
      (factors == VisualFactors::kBoth && window.settings.pixel_sigma_px > kSharpTrackPx);
  for (const LandmarkMatch& match : matches) {
    Landmark& landmark = window.landmarks[match.landmark];
    Observation observation = match.observation;
    observation.view.frame = window.frames() - 1;
    observation.weight = DriftWeight(window, landmark.anchor, observation);
    observation.photometric = with_patches && landmark.patch && observation.sigma_px == 0 &&
                              window.keyframes.back().images[observation.view.camera];
    observation.reprojection = factors != VisualFactors::kPhotometric || !observation.photometric;
    landmark.observations.push_back(observation);
  }
}

void AddLandmarks(const TrackedFrame& tracks, Bundle& window) {
  std::vector<TrackId> followed;
  for (const Landmark& landmark : window.landmarks) {
    if (landmark.follows_track) followed.push_back(landmark.id);
  }
  std::sort(followed.begin(), followed.end());
  const DepthGuess guess = TypicalDepth(window);
  for (int anchor_camera = 0; anchor_camera < window.cameras(); ++anchor_camera) {
    for (const Feature& anchor : tracks.features[anchor_camera]) {
      if (std::binary_search(followed.begin(), followed.end(), anchor.id) ||
          !IsFirstToSee(tracks, anchor_camera, anchor.id))
        continue;
      Landmark landmark{.id = anchor.id,
                        .rgb = NearestColour(tracks.images[anchor_camera], anchor.pixel)};
      landmark.observations = ObserveInNewest(window, tracks, anchor.id, guess.inverse_depth);
      if (landmark.observations.empty()) continue;
      Anchor(window, guess, landmark);
      window.landmarks.push_back(std::move(landmark));
    }
  }
}

void SeedDepths(const std::map<TrackId, Vec3>& points_world, Bundle& window) {
  const PlacedViews views(window);
  for (Landmark& landmark : window.landmarks) {
    const auto point = points_world.find(landmark.id);
    if (point == points_world.end()) continue;
    const double inverse_depth = 1 / (point->second - views[landmark.anchor].p_world_cam).norm();
    Anchor(window, {inverse_depth, kCarriedDepthSigma * inverse_depth}, landmark);
  }
  const DepthGuess typical = TypicalDepth(window);
  for (Landmark& landmark : window.landmarks) {
    if (!points_world.contains(landmark.id)) Anchor(window, typical, landmark);
  }
}

void HandOverOldestLandmarks(Bundle& window) {
  const PlacedViews views(window);
  std::vector<Landmark> successors;
  for (Landmark& landmark : window.landmarks) {
    if (landmark.anchor.frame > 0) break;
    if (!landmark.follows_track) continue;
    Landmark successor{.id = landmark.id, .rgb = landmark.rgb};
    for (Observation& observation : landmark.observations) {
      if (observation.view.frame < window.frames() - 1) continue;
      observation.weight /= 2;
      successor.observations.push_back({observation.view, observation.measured, observation.pixel,
                                        observation.shutter_shift_px, observation.weight});
      successor.observations.back().sigma_px = observation.sigma_px;
      successor.observations.back().inverse_z = observation.inverse_z;
    }
    if (successor.observations.empty()) continue;
    landmark.has_successor = true;
    const Vec3 ray = views.RayOf(landmark, successor.observations.front().view);
    const double inverse_depth = std::max(0.0, landmark.point.inverse_depth() / ray.norm());
    const double sigma = std::max(kCarriedDepthSigma * inverse_depth, landmark.inverse_depth_sigma);
    Anchor(window, {inverse_depth, sigma}, successor);
    successors.push_back(std::move(successor));
  }
  std::move(successors.begin(), successors.end(), std::back_inserter(window.landmarks));
}

}  // namespace haltere
