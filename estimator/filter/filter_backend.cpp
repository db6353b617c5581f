#include "haltere/estimator/filter/filter_backend.h"

#include <algorithm>

#include <glog/logging.h>

#include "haltere/estimator/filter/anchor_change.h"
#include "haltere/estimator/filter/imu_fault.h"
#include "haltere/estimator/filter/rest_updater.h"

namespace haltere {
namespace {

constexpr double kFrameJitterS = 0.005;

void CopyCalibration(const FilterState& state, Calibration& calibration) {
  calibration.time_offset_s = state.time_offset_s;
  for (std::size_t camera = 0; camera < calibration.cameras.size(); ++camera) {
    calibration.cameras[camera].T_imu_cam =
        camera == 0 ? state.T_imu_cam0 : state.T_imu_cam0 * state.T_cam0_cam1;
    calibration.cameras[camera].model.set_intrinsics(state.intrinsics[camera]);
  }
}

}  // namespace

ObservedFrame FilterBackend::CloneAndObserve(const TrackedFrame& tracks, const ImuBuffer& imu) {
  const NavState& state = filter_.state().nav;
  timing_ = {ToSeconds(state.t_ns - tracks.t_ns), imu.At(state.t_ns).gyro - state.bias.gyro,
             state.T_world_imu.rotation.conjugate() * state.v_world};
  filter_.AddClone(timing_);
  return ObserveFrame(tracks, calibration_, filter_.state().clones.back().slot, timing_,
                      model_.typical_inverse_depth);
}

MapFrame FilterBackend::FrameForMap(const TrackedFrame& tracks) const {
  return {calibration_.cameras[0], timing_, tracks.images[0]};
}

FrameEstimate FilterBackend::Process(const BackendInput& input) {
  preintegrator_.Add(input.imu.Between(estimate_.state.t_ns, input.t_ns));
  const double elapsed_s = preintegrator_.result().duration_s();
  const Propagation predicted = Propagate(preintegrator_.result(), filter_.state().nav);
  estimate_.is_keyframe = false;
  if (elapsed_s + kFrameJitterS < options_.update_interval_s) {
    const Mat<6, 15> transition = predicted.transition.topRows<6>();
    const Mat<6, 15> cross = transition.lazyProduct(filter_.covariance().topLeftCorner<15, 15>());
    Report(predicted.state,
           cross.lazyProduct(transition.transpose()) + predicted.noise.topLeftCorner<6, 6>());
    return estimate_;
  }
  filter_.Propagate(predicted);
  Update(input, elapsed_s);
  preintegrator_ = Preintegrator(calibration_.imu_noise, filter_.state().nav.bias);
  Report(filter_.state().nav, filter_.covariance().topLeftCorner<6, 6>());
  return estimate_;
}

void FilterBackend::Update(const BackendInput& input, double elapsed_s) {
  const double drift = options_.track_drift_px * options_.track_drift_px * elapsed_s;
  for (std::size_t i = 0; i < filter_.state().landmarks.size(); ++i) {
    filter_.AddLandmarkNoise(i, {drift, drift, 0});
  }
  ObservedFrame frame = CloneAndObserve(input.tracks, input.imu);
  const ImuFault fault =
      options_.gating ? AllowForImuFault(filter_, frame, timing_, model_) : ImuFault::kNone;
  VLOG_IF(1, fault != ImuFault::kNone)
      << "the IMU missed some motion before " << input.t_ns << " ns";
  if (fault == ImuFault::kGross) gross_imu_fault_ns_ = input.t_ns;
  const bool was_at_rest = at_rest_;
  at_rest_ = options_.rest_updates && input.looks_at_rest && TryRestUpdate(filter_, was_at_rest);
  if (map_) map_->Update(filter_, FrameForMap(input.tracks), frame, model_);
  landmarks_.Update(filter_, frame, model_, finished_);
  const double new_track_share = tracks_.CheckAgreement(filter_.state(), frame, model_);
  CountFeatures(frame);
  // At rest new tracks are not recorded, and it is the standstill detector that has checked them.
  if (at_rest_) estimate_.used_features = estimate_.tracked_features;

  // The first clone of a rest stays, as the pose to hold.
  estimate_.is_keyframe = at_rest_ ? !was_at_rest : !frame.empty() && WantsClone(new_track_share);
  if (estimate_.is_keyframe) {
    KeepClone(frame);
  } else {
    filter_.RemoveClone(filter_.state().clones.size() - 1);
  }
  VLOG(2) << input.t_ns << " landmarks " << filter_.state().landmarks.size() << " agreeing "
          << estimate_.used_features << "/" << estimate_.tracked_features << " sigma "
          << model_.pixel_sigma_px << " depth " << 1 / model_.typical_inverse_depth << " keyframe "
          << estimate_.is_keyframe << " rest " << input.looks_at_rest << at_rest_;
}

// The verdict also stands for the next frames, which are not tested. However rare the updates, one
// shock must not look like a lasting fault.
bool FilterBackend::ContradictsImu() const {
  constexpr double kVerdictLifeS = 0.25;
  return gross_imu_fault_ns_ &&
         ToSeconds(estimate_.state.t_ns - *gross_imu_fault_ns_) < kVerdictLifeS;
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
  AdaptModel();
  if (maps_own_landmarks_) AdoptLandmarks();
}

void FilterBackend::AdoptLandmarks() {
  constexpr double kConvergedRelativeSigma = 0.02;
  if (!map_) return;
  for (std::size_t i = 0; i < filter_.state().landmarks.size(); ++i) {
    const std::optional<FinishedPoint> point = landmarks_.AsPoint(filter_, i);
    if (point && point->relative_sigma < kConvergedRelativeSigma) {
      map_->Adopt(*point, filter_.state().clones.back().T_world_cam.position);
    }
  }
}

void FilterBackend::AdaptModel() {
  // Beyond this the residuals show a wrong estimate, not a noisy tracker.
  constexpr double kLargestSigmaPx = 3;
  if (const std::optional<double> sigma_px = tracks_.noise().SigmaPx()) {
    model_.pixel_sigma_px = std::max(least_pixel_sigma_px_, std::min(*sigma_px, kLargestSigmaPx));
  }
  model_.typical_inverse_depth = MedianInverseDepth(filter_).value_or(model_.typical_inverse_depth);
}

void FilterBackend::CountFeatures(const ObservedFrame& frame) {
  estimate_.tracked_features = 0;
  estimate_.used_features = 0;
  for (const ObservedFeature& feature : frame) {
    const int views = (feature.in_camera[0] ? 1 : 0) + (feature.in_camera[1] ? 1 : 0);
    estimate_.tracked_features += views;
    if (feature.agrees) estimate_.used_features += views;
  }
}

void FilterBackend::Report(const NavState& state, const Mat6& pose_covariance) {
  CopyCalibration(filter_.state(), calibration_);
  estimate_.state = state;
  estimate_.pose_covariance = pose_covariance;
  for (std::size_t camera = 0; camera < calibration_.cameras.size(); ++camera) {
    estimate_.T_imu_cam[camera] = calibration_.cameras[camera].T_imu_cam;
  }
  estimate_.time_offset_s = calibration_.time_offset_s;
}

std::vector<MapPoint> FilterBackend::TakeMapPoints(bool finish) {
  if (map_) {
    finished_.clear();
    return finish ? map_->map().Export() : std::vector<MapPoint>();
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
