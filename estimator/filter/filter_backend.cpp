#include "haltere/estimator/filter/filter_backend.h"

#include <algorithm>

#include <glog/logging.h>

#include "haltere/core/track_lists.h"
#include "haltere/estimator/filter/anchor_change.h"
#include "haltere/estimator/filter/filter_start.h"
#include "haltere/estimator/filter/long_range_updater.h"
#include "haltere/estimator/filter/rest_updater.h"

namespace haltere {
namespace {

constexpr double kFrameJitterS = 0.005;

}  // namespace

ObservedFrame FilterBackend::CloneAndObserve(const TrackedFrame& tracks, const ImuBuffer& imu) {
  const NavState& state = filter_.state().nav;
  timing_ =
      TimingOf(state, imu.At(state.t_ns), ToSeconds(state.t_ns - tracks.t_ns),
               ToSeconds(tracks.t_ns - first_stamp_ns_), LagsOf(tracks, calibration(), state, imu));
  filter_.AddClone(timing_);
  return ObserveFrame(tracks, calibration(), filter_.state().clones.back().slot, timing_,
                      model_.typical_inverse_depth);
}

MapFrame FilterBackend::FrameForMap(const TrackedFrame& tracks) const {
  return {calibration().cameras[0], timing_, tracks.images[0]};
}

FrameEstimate FilterBackend::Process(const BackendInput& input) {
  const NavState& updated = filter_.state().nav;
  if (input.frame.imu_revised || !preintegrator_) {
    preintegrator_.emplace(input.frame.imu_noise, updated.bias);
  }
  preintegrator_->Add(
      input.imu.Between(updated.t_ns + preintegrator_->result().duration_ns, input.frame.t_ns));
  const double elapsed_s = preintegrator_->result().duration_s();
  estimate_.is_keyframe = false;
  if (!WantsUpdate(input.frame.tracks, elapsed_s)) {
    const Propagation predicted = Propagate(preintegrator_->result(), updated);
    const StateCovariance cross =
        predicted.transition.lazyProduct(filter_.covariance().topLeftCorner<15, 15>());
    Report(predicted.state, cross.lazyProduct(predicted.transition.transpose()) + predicted.noise);
    return estimate_;
  }
  if (input.long_range != nullptr) TakeRequests(*input.long_range, filter_);
  filter_.Propagate(Propagate(excitation_.Denoise(preintegrator_->result()), updated));
  Update(input, elapsed_s);
  if (input.long_range != nullptr) ReportLongRange(filter_, *input.long_range);
  preintegrator_.reset();
  Report(filter_.state().nav, filter_.covariance().topLeftCorner<15, 15>());
  return estimate_;
}

// Tracks that end between two updates are never used.
bool FilterBackend::WantsUpdate(const TrackedFrame& tracks, double elapsed_s) const {
  constexpr double kLeastSurvivingShare = 0.6;
  if (elapsed_s + kFrameJitterS >= options_.update_interval_s) return true;
  if (elapsed_s + kFrameJitterS < options_.update_interval_s / 2) return false;
  const std::vector<Feature> features = DistinctFeatures(tracks);
  const auto survivors = std::ranges::count_if(last_update_features_, [&](const Feature& feature) {
    return FindFeature(features, feature.id) != nullptr;
  });
  return static_cast<double>(survivors) <
         kLeastSurvivingShare * static_cast<double>(last_update_features_.size());
}

void FilterBackend::Update(const BackendInput& input, double elapsed_s) {
  const ScreenedFrame& screened = input.frame;
  model_.pixel_sigma_px = screened.pixel_sigma_px;
  model_.log = input.log;
  last_update_features_ = DistinctFeatures(screened.tracks);
  const double drift = options_.track_drift_px * options_.track_drift_px * elapsed_s;
  for (std::size_t i = 0; i < filter_.state().landmarks.size(); ++i) {
    filter_.AddLandmarkNoise(i, {drift, drift, 0});
  }
  ObservedFrame frame = CloneAndObserve(screened.tracks, input.imu);
  if (user_ != nullptr)
    user_updater_.Update(filter_, *user_, input.imu, screened.imu_noise, elapsed_s);
  const bool was_at_rest = at_rest_;
  at_rest_ = options_.rest_updates && screened.rest_sigma_mps &&
             TryRestUpdate(filter_, was_at_rest, *screened.rest_sigma_mps);
  if (map_) map_->AdoptLost(filter_, frame, model_);
  landmarks_.Update(filter_, frame, model_, finished_);
  if (map_) map_->Update(filter_, FrameForMap(screened.tracks), frame, model_);
  // The first clone of a rest stays, as the pose to hold.
  estimate_.is_keyframe =
      at_rest_ ? !was_at_rest : !frame.empty() && WantsClone(tracks_.NewShare(frame));
  if (estimate_.is_keyframe) KeepClone(frame);
  Calibrate();
  UpdateSnapshot();
  if (!estimate_.is_keyframe) filter_.RemoveClone(filter_.state().clones.size() - 1);
  VLOG(2) << screened.t_ns << " landmarks " << filter_.state().landmarks.size() << " depth "
          << 1 / model_.typical_inverse_depth << " keyframe " << estimate_.is_keyframe << " rest "
          << at_rest_;
}

bool FilterBackend::WantsClone(double new_track_share) const {
  constexpr double kLongestIntervalS = 0.5;
  constexpr double kMostNewTracks = 0.2;
  const FilterState& state = filter_.state();
  const Vec3 baseline = state.clones.back().T_world_cam.position -
                        state.clones[state.clones.size() - 2].T_world_cam.position;
  return baseline.norm() * model_.typical_inverse_depth >=
             options_.clone_parallax_deg * kRadiansPerDegree ||
         new_track_share > kMostNewTracks ||
         ToSeconds(state.nav.t_ns - last_clone_ns_) + kFrameJitterS >= kLongestIntervalS;
}

void FilterBackend::KeepClone(const ObservedFrame& frame) {
  last_clone_ns_ = filter_.state().nav.t_ns;
  const bool full = std::ssize(filter_.state().clones) == options_.clones;
  tracks_.Add(frame);
  tracks_.Update(filter_, model_, full ? 1 : 0, finished_);
  if (full) {
    MoveAnchorsFromOldest(filter_);
    filter_.RemoveClone(0);
  }
  model_.typical_inverse_depth = MedianInverseDepth(filter_).value_or(model_.typical_inverse_depth);
}

void FilterBackend::Calibrate() {
  if (const auto undo = gate_.FixRefuted(filter_.evidence())) {
    filter_.Estimate(*undo);
    for (const int index : undo->indices) {
      if (gate_.prior_sigmas()[index] == 0) filter_.FixAtGiven(index);
    }
  }
  while (const auto fit = gate_.EstimateContradicted(filter_.evidence())) {
    filter_.Estimate(*fit);
  }
  gate_.Weigh(
      filter_.evidence(),
      filter_.covariance().diagonal().segment(FilterState::kCorrection, rig_->layout().size()),
      filter_.state().nav.t_ns);
  rig_->Set(filter_.state().correction, timing_.age_s);
}

void FilterBackend::UpdateSnapshot() {
  snapshot_ = {filter_.state().nav, filter_.covariance().topLeftCorner<15, 15>(),
               PathOf(filter_.state())};
  if (user_ != nullptr) UserUpdater::Report(filter_, *user_);
}

void FilterBackend::Report(const NavState& state, const StateCovariance& covariance) {
  estimate_.state = state;
  estimate_.pose_covariance = covariance.topLeftCorner<6, 6>() + gate_.fixed_covariance();
  estimate_.velocity_bias_covariance = covariance.bottomRightCorner<9, 9>();
  if (map_) estimate_.pose_covariance += map_->DriftOfMap(state.T_world_imu.position);
}

std::vector<MapPoint> FilterBackend::TakeMapPoints(bool finish) {
  if (map_) {
    finished_.clear();
    if (!finish) return {};
    KalmanFilter ended = filter_;
    map_->AdoptLost(ended, {}, model_);
    return map_->Export();
  }
  for (std::size_t i = 0; finish && i < filter_.state().landmarks.size(); ++i) {
    if (const auto point = landmarks_.AsPoint(filter_, i)) finished_.push_back(*point);
  }
  std::vector<MapPoint> points;
  points.reserve(finished_.size());
  for (const FinishedPoint& point : finished_) {
    points.push_back({point.p_world.cast<float>(), point.rgb});
  }
  finished_.clear();
  return points;
}

}  // namespace haltere
