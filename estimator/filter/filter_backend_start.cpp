#include <algorithm>

#include "haltere/estimator/filter/filter_backend.h"
#include "haltere/estimator/filter/filter_start.h"
#include "haltere/estimator/filter/rest_updater.h"
#include "haltere/estimator/first_track_noise.h"
#include "haltere/estimator/map/start_pose.h"
#include "haltere/factors/rest_factor.h"

namespace haltere {
namespace {

NavState FirstFilterState(const Initialization& initialization, const ImuBuffer& imu,
                          const GivenMap& map) {
  if (!map.T_map_imu || !map.first_stamp_ns) return initialization.frames.front().state;
  return StartInMap(*map.T_map_imu, *map.first_stamp_ns, initialization, imu);
}

}  // namespace

FilterBackend::FilterBackend(const OdometryOptions& options, const Initialization& initialization,
                             const ImuBuffer& imu, const GivenMap& map, UserInputs* user)
    : options_(options.filter),
      rig_(std::make_shared<CorrectedRig>(initialization.calibration)),
      gate_(options.calibrate, *rig_, initialization.known_wrong),
      first_stamp_ns_(initialization.frames.front().tracks.t_ns),
      model_{.gating = options_.gating, .robust_loss = options_.robust_loss},
      filter_(MakeFilter(options, initialization, FirstFilterState(initialization, imu, map), rig_,
                         gate_.prior_sigmas(), MapUpdater::SubmapCount(options.map, map.cloud))),
      tracks_(options_),
      user_(user) {
  if (!filter_.state().submaps.empty()) {
    map_.emplace(options.map, map.cloud, filter_.state().nav.t_ns);
  }
  const bool placed_in_map = map.T_map_imu.has_value();
  if (placed_in_map) {
    constexpr double kStartSigmaM = 0.1;
    constexpr double kStartSigmaRad = 0.05;
    filter_.FixGauge(filter_.state().nav.T_world_imu, std::pow(kStartSigmaM, 2),
                     std::pow(kStartSigmaRad, 2));
  }
  Replay(initialization, imu, placed_in_map);
  UseFirstTracks(options, initialization, imu);
  Calibrate();
  if (!placed_in_map) {
    constexpr double kGaugeSigma = 1e-4;
    const Vec2 sigmas = user_ != nullptr && user_->start_sigmas ? *user_->start_sigmas
                                                                : Vec2::Constant(kGaugeSigma);
    filter_.FixGauge(initialization.frames.back().state.T_world_imu, sigmas[0] * sigmas[0],
                     sigmas[1] * sigmas[1]);
  }
  if (user_ != nullptr) user_updater_.Update(filter_, *user_, imu, calibration().imu_noise, 0);
  last_clone_ns_ = filter_.state().nav.t_ns;
  UpdateSnapshot();
  estimate_.is_keyframe = true;
  Report(filter_.state().nav, filter_.covariance().topLeftCorner<15, 15>());
}

void FilterBackend::Replay(const Initialization& initialization, const ImuBuffer& imu,
                           bool placed_in_map) {
  for (const InitialFrame* frame : SpreadFrames(initialization, options_.clones - 1)) {
    const NavState& state = filter_.state().nav;
    const bool is_first = frame->state.t_ns == state.t_ns;
    if (!is_first) {
      const ImuInterval readings = imu.Between(state.t_ns, frame->state.t_ns);
      filter_.Propagate(Propagate(
          excitation_.Denoise(Preintegrate(readings, calibration().imu_noise, state.bias)), state));
    }
    ObservedFrame observed = CloneAndObserve(frame->tracks, imu);
    if (initialization.at_rest) at_rest_ = TryRestUpdate(filter_, at_rest_, kFirmestRestMps);
    if (map_ && placed_in_map) {
      if (is_first) map_->LockOn(filter_, FrameForMap(frame->tracks), model_);
      map_->Update(filter_, FrameForMap(frame->tracks), observed, model_);
    }
    tracks_.Add(observed);
  }
}

void FilterBackend::UseFirstTracks(const OdometryOptions& options,
                                   const Initialization& initialization, const ImuBuffer& imu) {
  // The replay's dead reckoning can be off by more than the first frames are apart. Depths fitted
  // to it are then so wrong that the iteration diverges.
  const FilterState initial = WithInitialPoses(filter_.state(), initialization);
  const FilterState* guess = initialization.at_rest ? nullptr : &initial;
  const int all_clones = static_cast<int>(filter_.state().clones.size());
  // The tracking noise is not known yet: measure it after a trial that assumes much of it.
  constexpr double kTrialSigmaPx = 2;
  model_.pixel_sigma_px = std::max(kTrialSigmaPx, options.noise.pixel_sigma_px);
  KalmanFilter trial = filter_;
  std::vector<FinishedPoint> ignored;
  TrackUpdater(tracks_).Update(trial, model_, all_clones, ignored, guess);
  model_.typical_inverse_depth = MedianInverseDepth(trial).value_or(model_.typical_inverse_depth);
  CorrectedRig tried = *rig_;
  tried.Set(trial.state().correction);
  model_.pixel_sigma_px = FirstPixelSigmaPx(options, initialization, imu, PathOf(trial.state()),
                                            tried.current(), model_.pixel_sigma_px);
  tracks_.Update(filter_, model_, all_clones, finished_, guess);
}

}  // namespace haltere
