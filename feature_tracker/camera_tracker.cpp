#include "haltere/feature_tracker/camera_tracker.h"

#include <algorithm>
#include <utility>

#include "haltere/feature_tracker/corner_detector.h"
#include "haltere/feature_tracker/optical_flow.h"
#include "haltere/feature_tracker/two_view_geometry.h"

namespace haltere {
namespace {

constexpr int kNearbyLevels = 2;
constexpr double kNearbyPx = 3;
constexpr double kMaxParallaxExtrapolationS = 0.25;
// Detecting in batches costs much less than replacing each lost feature at once.
constexpr double kReplenishBelowShare = 0.92;

Pyramid MakePyramid(const TrackerOptions& options, const CameraModel& model) {
  return {model.width(), model.height(), std::max(options.pyramid_levels, kCornerLevel + 1)};
}

std::vector<BearingPair> BearingsOfMoved(const std::vector<Track>& tracks,
                                         const std::vector<std::optional<Track>>& moved) {
  std::vector<BearingPair> pairs;
  pairs.reserve(tracks.size());
  for (std::size_t i = 0; i < tracks.size(); ++i) {
    if (const std::optional<Track>& track = moved[i])
      pairs.push_back({tracks[i].bearing, track->bearing});
  }
  return pairs;
}

}  // namespace

CameraTracker::CameraTracker(const TrackerOptions& options, const CameraCalibration& camera)
    : options_(options),
      camera_(camera),
      pyramid_(MakePyramid(options, camera.model)),
      previous_pyramid_(MakePyramid(options, camera.model)) {}

void CameraTracker::Follow(const ImagePtr& image, double dt_s,
                           const std::optional<Vec3>& gyro_rate) {
  has_image_ = image != nullptr;
  if (has_image_) {
    std::swap(pyramid_, previous_pyramid_);
    pyramid_.Build(image);
  } else {
    tracks_.clear();
  }
  if (tracks_.empty()) {
    predictor_ = {};
    return;
  }
  std::optional<Vec3> rate_cam;
  if (gyro_rate) rate_cam = camera_.T_imu_cam.rotation.conjugate() * *gyro_rate;
  const std::vector<Quat> guesses = predictor_.Predict(dt_s, rate_cam);

  // Most features are right where they are expected. The others get wider and wider searches.
  MovedTracks moved(tracks_.size());
  SearchMissing(guesses.front(), dt_s, true, moved);
  for (const Quat& guess : guesses) {
    if (2 * BearingsOfMoved(tracks_, moved).size() > tracks_.size()) break;
    SearchMissing(guess, dt_s, false, moved);
  }
  const Quat R_new_old = FitImageRotation(BearingsOfMoved(tracks_, moved), guesses.front());
  SearchMissing(R_new_old, dt_s, false, moved);

  predictor_.Observe(dt_s, rate_cam, R_new_old);
  KeepConsistent(R_new_old, dt_s, moved);
}

void CameraTracker::SearchMissing(const Quat& R_new_old, double dt_s, bool nearby,
                                  MovedTracks& moved) const {
  const Mat3 rotation = R_new_old.toRotationMatrix();
  std::vector<std::size_t> sought;
  std::vector<FlowQuery> queries;
  for (std::size_t i = 0; i < tracks_.size(); ++i) {
    if (moved[i]) continue;
    const Track& track = tracks_[i];
    std::optional<Warp> guess =
        WarpByRotation(camera_.model, camera_.model, rotation, track.bearing);
    if (!guess) continue;
    guess->pixel += track.parallax_rate * std::min(dt_s, kMaxParallaxExtrapolationS);
    if (!camera_.model.Contains(guess->pixel)) continue;
    sought.push_back(i);
    queries.push_back({track.warp.pixel, *guess});
  }
  const int levels =
      nearby ? std::min(kNearbyLevels, options_.pyramid_levels) : options_.pyramid_levels;
  const FlowResults results = CheckedFlow(options_, previous_pyramid_, pyramid_, queries, levels);
  for (std::size_t k = 0; k < sought.size(); ++k) {
    const std::optional<Vec2>& found = results[k];
    const Warp& guess = queries[k].guess;
    if (!found || (nearby && (*found - guess.pixel).norm() > kNearbyPx)) continue;
    moved[sought[k]] = ContinueTrack(tracks_[sought[k]], camera_, pyramid_, {*found, guess.linear});
  }
}

void CameraTracker::KeepConsistent(const Quat& R_new_old, double dt_s, MovedTracks& moved) {
  const std::vector<BearingPair> pairs = BearingsOfMoved(tracks_, moved);
  const std::vector<bool> is_inlier =
      FindEpipolarInliers(pairs, options_.max_epipolar_px / camera_.model.PixelsPerRadian());
  tracks_.clear();
  std::size_t next_pair = 0;
  for (std::optional<Track>& track : moved) {
    if (!track) continue;
    const std::size_t pair = next_pair++;
    const std::optional<Vec2> if_far = camera_.model.Project(R_new_old * pairs[pair].from);
    if (!is_inlier[pair] || !if_far) continue;
    track->parallax_rate = (track->warp.pixel - *if_far) / dt_s;
    tracks_.push_back(std::move(*track));
  }
}

void CameraTracker::Replenish(TrackId& next_id) {
  if (!has_image_ ||
      static_cast<double>(tracks_.size()) >= kReplenishBelowShare * options_.max_features) {
    return;
  }
  std::vector<Vec2> existing;
  existing.reserve(tracks_.size());
  for (const Track& track : tracks_) existing.push_back(track.warp.pixel);
  for (const Vec2& corner : DetectCorners(options_, camera_, pyramid_, existing)) {
    tracks_.push_back(
        StartTrack(next_id++, camera_.model, pyramid_, corner, options_.affine_refinement));
  }
}

}  // namespace haltere
