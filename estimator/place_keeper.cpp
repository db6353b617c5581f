#include "haltere/estimator/place_keeper.h"

#include <algorithm>
#include <utility>

#include "haltere/core/track_lists.h"
#include "haltere/estimator/map_covariance.h"

namespace haltere {
namespace {

std::vector<ViewedPoint> ViewedPoints(const std::vector<Feature>& features,
                                      const SensorLayer& sensors, const Vec3& p_odom_cam) {
  constexpr double kLargestRangeShare = 0.1;
  std::vector<ViewedPoint> points;
  for (const Feature& feature : features) {
    const TrackPoint* point = sensors.TrustedPoint(feature.id);
    if (point == nullptr ||
        !(point->inverse_depth_sigma < kLargestRangeShare * point->inverse_depth))
      continue;
    const Vec3 p_odom = point->origin + point->direction / point->inverse_depth;
    points.push_back({feature.pixel, (p_odom - p_odom_cam).norm(),
                      point->inverse_depth_sigma / point->inverse_depth});
  }
  return points;
}

NavState Placed(const Placement& T_map_odom, NavState state) {
  state.T_world_imu = T_map_odom * state.T_world_imu;
  state.v_world = T_map_odom.Stretch(state.v_world);
  return state;
}

// A window without a prior forgets how old poses lie to its own.
bool KeepsOldPoses(const OdometryOptions& options) {
  return options.loop_keyframes > 0 &&
         (options.backend == BackendKind::kFilter || options.window.prior);
}

}  // namespace

PlaceKeeper::PlaceKeeper(const PlaceMap& given, const OdometryOptions& options, bool is_mono)
    : closer_(given, options.loop_closure, is_mono, KeepsOldPoses(options)),
      planner_(options.loop_keyframes, is_mono),
      is_mono_(is_mono),
      keeps_old_poses_(KeepsOldPoses(options)),
      remember_(options.smooth) {}

void PlaceKeeper::Follow(const TrackedFrame& tracks, const BackendSnapshot& snapshot,
                         const SensorLayer& sensors, const Calibration& calibration,
                         FrameEstimate& estimate) {
  // An odometry learns its scale and its calibration over its first half minute.
  constexpr double kBestScaleSigma = 0.005;
  constexpr double kWorstScaleSigma = 0.05;
  constexpr double kLearningS = 30;
  if (restarted_ || !last_covariance_) start_ns_ = estimate.state.t_ns;
  const double age_s = ToSeconds(estimate.state.t_ns - start_ns_);

  OdometryStep step{
      .t_ns = estimate.state.t_ns,
      .T_odom_cam = estimate.state.T_world_imu * calibration.cameras.front().T_imu_cam,
      .pose_variances = {estimate.pose_covariance.diagonal().head<3>().mean(),
                         estimate.pose_covariance(5, 5)},
      .scale_sigma = std::clamp(estimate.health.scale_sigma, kBestScaleSigma, kWorstScaleSigma) *
                     std::max(1.0, kLearningS / (age_s + 1)),
      .memory_ns = snapshot.path.back().stamp_ns - snapshot.path.front().stamp_ns,
      .restarted = std::exchange(restarted_, false)};
  const bool is_solved = snapshot.state.t_ns == estimate.state.t_ns;
  const FrameTiming timing = TimingOf(estimate.state, sensors.imu().At(estimate.state.t_ns), 0, 0,
                                      LagsOf(tracks, calibration, estimate.state, sensors.imu()));
  for (int camera = 0; camera < std::ssize(calibration.cameras); ++camera) {
    CameraStep& seen = step.cameras.emplace_back(
        CameraStep{calibration.cameras[camera], {}, tracks.images[camera]});
    seen.sensor.T_imu_cam = ExposedCamera(calibration, timing, camera);
    seen.T_odom_cam = estimate.state.T_world_imu * seen.sensor.T_imu_cam;
    if (is_solved)
      seen.points = ViewedPoints(OwnFeatures(tracks, camera), sensors, seen.T_odom_cam.position);
    has_seen_images_ = has_seen_images_ || seen.image != nullptr;
  }
  if (is_solved) {
    step.variances = VariancesSinceLast(snapshot);
    step.revision = RevisionOf(snapshot.path);
    step.kept_poses = planner_.Estimates();
    // A revision is not quite rigid.
    constexpr double kUnrigidShare = 0.1;
    const auto& [shift, yaw, log_scale] = step.revision;
    step.variances += (kUnrigidShare * Vec3(shift.norm(), yaw, log_scale)).cwiseAbs2();

    last_state_ = estimate.state;
    last_covariance_ = snapshot.covariance.topLeftCorner<6, 6>();
    last_path_ = snapshot.path;
    from_origin_ = UncertaintyFromOrigin(estimate);
  }
  const std::size_t undone = closer_.undone_matches().size();
  estimate.loops = closer_.Follow(step);
  if (!planner_.OriginIn(closer_.stretch())) from_origin_.reset();
  if (keeps_old_poses_ && is_solved) planner_.Follow(closer_, step.t_ns);
  if (closer_.undone_matches().size() > undone)
    links_.erase(links_.lower_bound(closer_.undone_matches().back().made_ns), links_.end());
  if (const auto link = remember_ ? closer_.LinkOfOdometry() : std::nullopt)
    links_[step.t_ns] = *link;

  estimate.is_located = closer_.IsLocated();
  if (const std::optional<std::size_t> place = closer_.CorrectingPlace())
    PutInMap(*place, estimate);
}

std::optional<PlaceKeeper::FromPlace> PlaceKeeper::UncertaintyFromOrigin(
    const FrameEstimate& solved) {
  const LongRangePoses& poses = planner_.long_range();
  const std::optional<std::size_t> place = planner_.OriginIn(closer_.stretch());
  if (!place || !poses.origin || !poses.joint_covariance) return std::nullopt;
  const Vec3 lever = solved.state.T_world_imu.position - poses.estimates.at(*poses.origin).position;
  return {{*place, CovarianceFromOrigin(*poses.joint_covariance, lever)}};
}

void PlaceKeeper::PutInMap(std::size_t correcting_place, FrameEstimate& estimate) const {
  FromPlace relative{correcting_place, Mat6::Zero()};
  if (from_origin_) {
    relative = *from_origin_;
    relative.covariance.topLeftCorner<3, 3>() +=
        std::pow(ToSeconds(estimate.state.t_ns - last_state_.t_ns), 2) *
        estimate.velocity_bias_covariance.topLeftCorner<3, 3>();
  } else {
    relative.covariance = CovarianceOfPlace(closer_.variances_from_place(), Vec3::Zero());
  }
  // The tilt is from gravity, and not from the place. It includes the calibration's share.
  auto tilt = relative.covariance.diagonal().segment<2>(3);
  tilt = tilt.cwiseMax(estimate.pose_covariance.diagonal().segment<2>(3));
  const Placement T_map_odom = closer_.T_map_odom();
  const Place& place = closer_.atlas()[relative.place];
  estimate.state = Placed(T_map_odom, estimate.state);
  estimate.pose_covariance =
      CovarianceInMap(T_map_odom, relative.covariance) +
      CovarianceOfPlace(place.variances,
                        estimate.state.T_world_imu.position - place.T_map_place.position);
  Mat<9> to_map = Mat<9>::Identity();
  to_map.topLeftCorner<3, 3>() =
      std::exp(T_map_odom.log_scale) * T_map_odom.rotation().toRotationMatrix();
  estimate.velocity_bias_covariance =
      (to_map * estimate.velocity_bias_covariance * to_map.transpose()).eval();
}

// What the back end's covariance has grown by, and at least what good odometry drifts by. The
// estimate's also has the yaw that a restart has left unknown, which is no error of the motion.
Vec3 PlaceKeeper::VariancesSinceLast(const BackendSnapshot& snapshot) const {
  if (!last_covariance_) return Vec3::Zero();
  const Vec3 per_root_metre(0.003, 3e-4, 0.002);
  const Vec3 per_root_second(0.001, 1e-4, 0.001);
  const Vec6 grown = (snapshot.covariance.topLeftCorner<6, 6>() - *last_covariance_).diagonal();
  const double moved_m =
      (snapshot.state.T_world_imu.position - last_state_.T_world_imu.position).norm();
  const Vec3 least =
      moved_m * per_root_metre.cwiseAbs2() +
      ToSeconds(snapshot.state.t_ns - last_state_.t_ns) * per_root_second.cwiseAbs2();
  return least.cwiseMax(Vec3(grown.head<3>().mean(), grown[5], 0));
}

// From the views that this solve's path shares with the last one's.
Placement PlaceKeeper::RevisionOf(const std::vector<PastView>& path) const {
  // Keeps a rig that barely moves from passing noise off as scale.
  constexpr double kLeastSpreadM2 = 1e-3;
  std::vector<std::pair<Pose, Pose>> shared;
  for (const PastView& before : last_path_) {
    const auto now = std::ranges::find(path, before.stamp_ns, &PastView::stamp_ns);
    if (now != path.end()) shared.emplace_back(before.T_world_cam, now->T_world_cam);
  }
  if (shared.empty()) return {};
  const auto [newest_before, newest_now] = shared.back();
  double outwards = 0;
  double spread = kLeastSpreadM2;
  for (const auto& [before, now] : shared) {
    const Vec3 offset = before.position - newest_before.position;
    outwards += offset.norm() * ((now.position - newest_now.position).norm() - offset.norm());
    spread += offset.squaredNorm();
  }
  return {newest_now.position - newest_before.position,
          TwistAboutZ(newest_now.rotation * newest_before.rotation.conjugate()),
          is_mono_ ? std::log1p(outwards / spread) : 0};
}

NavState PlaceKeeper::InFinalMap(const NavState& state) const {
  if (links_.empty()) return state;
  auto link = links_.lower_bound(state.t_ns);
  if (link == links_.end()) --link;
  return Placed(closer_.atlas().InMap(link->second), state);
}

}  // namespace haltere
