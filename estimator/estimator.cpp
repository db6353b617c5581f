#include "haltere/estimator/estimator.h"

#include <utility>

#include <glog/logging.h>

#include "haltere/estimator/filter/filter_backend.h"
#include "haltere/estimator/window/window_backend.h"

namespace haltere {
namespace {

// Turns and shifts the initialization so that it ends at `pose`, but for the tilt.
void ContinueFrom(const Pose& pose, Initialization& initialization) {
  const Pose& last = initialization.frames.back().state.T_world_imu;
  const Quat yaw = Exp(TwistAboutZ(pose.rotation * last.rotation.conjugate()) * Vec3::UnitZ());
  const Pose T_old_new{yaw, pose.position - yaw * last.position};
  for (InitialFrame& frame : initialization.frames) {
    frame.state.T_world_imu = T_old_new * frame.state.T_world_imu;
    frame.state.v_world = yaw * frame.state.v_world;
  }
  for (auto& [id, point] : initialization.points_world) point = T_old_new * point;
}

// The motion while lost is unknown: a walking pace and a slow turn stand in for it.
Mat6 CovarianceAfterLoss(const FrameEstimate& last_good, TimeNs t_ns) {
  const double lost_s = ToSeconds(t_ns - last_good.state.t_ns);
  const double distance_m = lost_s * std::max(1.0, last_good.state.v_world.norm());
  Vec6 sigmas;
  sigmas << Vec3::Constant(distance_m), 0, 0, std::min(0.3 * lost_s, std::numbers::pi);
  return last_good.pose_covariance + Mat6(sigmas.cwiseAbs2().asDiagonal());
}

}  // namespace

Estimator::Estimator(OdometryOptions options, const Calibration& calibration, PointCloud map)
    : options_(std::move(options)),
      map_(CheckedMap(options_, std::move(map))),
      start_calibration_(calibration),
      standstill_(options_.initializer.standstill, calibration) {
  WaitForStart("no frame has arrived");
}

std::optional<FrameEstimate> Estimator::Process(const TrackedFrame& tracks, TimeNs t_ns,
                                                const ImuBuffer& imu) {
  if (!map_.first_stamp_ns) map_.first_stamp_ns = tracks.t_ns;
  const bool looks_at_rest = standstill_.AddFrame(tracks, t_ns, imu);
  std::optional<FrameEstimate> estimate =
      backend_ ? backend_->Process({tracks, t_ns, imu, looks_at_rest, factor_sources_})
               : TryToStart(tracks, imu);
  if (!estimate) return std::nullopt;
  if (std::optional<std::string> reason =
          loss_detector_.Check(*estimate, backend_->ContradictsImu())) {
    Lose(t_ns, std::move(*reason));
    return std::nullopt;
  }
  status_.tracking = true;
  status_.waiting_reason.clear();
  estimate->pose_covariance += covariance_at_start_;
  last_good_ = estimate;
  return estimate;
}

void Estimator::Lose(TimeNs t_ns, std::string reason) {
  VLOG(1) << "lost at " << t_ns << " ns: " << reason;
  if (status_.tracking) status_.resets.push_back({t_ns, reason});
  WaitForStart(std::move(reason));
}

void Estimator::AddFactorSource(FactorSource source) {
  if (options_.backend != BackendKind::kWindow)
    throw InputError("custom factors need backend=window");
  if (!source) throw InputError("the factor source is empty");
  factor_sources_.push_back(std::move(source));
}

std::optional<FrameEstimate> Estimator::TryToStart(const TrackedFrame& tracks,
                                                   const ImuBuffer& imu) {
  std::optional<Initialization> initialization = initializer_->AddFrame(tracks, imu);
  status_.waiting_reason = initializer_->waiting_reason();
  if (!initialization) return std::nullopt;
  if (last_good_) {
    ContinueFrom(last_good_->state.T_world_imu, *initialization);
    covariance_at_start_ =
        CovarianceAfterLoss(*last_good_, initialization->frames.back().state.t_ns);
  }
  start_calibration_ = initialization->calibration;
  options_.initializer.extrinsic_rotation_known = true;
  initializer_.reset();
  return StartBackend(*initialization, imu);
}

FrameEstimate Estimator::StartBackend(const Initialization& initialization, const ImuBuffer& imu) {
  if (options_.backend == BackendKind::kFilter) {
    backend_has_map_ = !map_.cloud.points.empty() || options_.map.own_landmarks;
    auto filter =
        std::make_unique<FilterBackend>(options_, initialization, imu, std::exchange(map_, {}));
    FrameEstimate first = filter->estimate();
    backend_ = std::move(filter);
    return first;
  }
  auto window = std::make_unique<WindowBackend>(options_, initialization, imu);
  FrameEstimate first = window->estimate();
  backend_ = std::move(window);
  return first;
}

void Estimator::WaitForStart(std::string reason) {
  if (backend_ && backend_has_map_) lost_map_ = backend_->TakeMapPoints(/*finish=*/true);
  backend_.reset();
  initializer_.emplace(options_.initializer, start_calibration_);
  loss_detector_ = {};
  status_.tracking = false;
  status_.waiting_reason = std::move(reason);
}

std::vector<MapPoint> Estimator::TakeMapPoints(bool finish) {
  std::vector<MapPoint> points =
      backend_ ? backend_->TakeMapPoints(finish) : std::vector<MapPoint>();
  points.insert(points.begin(), lost_map_.begin(), lost_map_.end());
  lost_map_ = {};
  return points;
}

const Calibration& Estimator::calibration() const {
  return backend_ ? backend_->calibration() : initializer_->calibration();
}

}  // namespace haltere
