#include "haltere/simulator/track_simulator.h"

#include <algorithm>
#include <limits>

#include "haltere/core/camera_overlap.h"
#include "haltere/simulator/depth_sensor.h"

namespace haltere {
namespace {

constexpr double kTrackBorderPx = 5;

}  // namespace

TrackSimulator::TrackSimulator(const SimulatedWorld& world)
    : world_(world),
      lives_(world.options.seed, RandomStream::kTrackLives),
      noise_(world.options.seed, RandomStream::kPixelNoise),
      depth_noise_(world.options.seed, RandomStream::kDepth),
      covered_by_(world.CameraCount()) {
  const std::vector<CameraCalibration>& cameras = world.calibration.cameras;
  for (int camera = 0; camera < world.CameraCount(); ++camera) {
    for (int earlier = 0; earlier < camera; ++earlier) {
      if (2 * OverlapShare(cameras[camera], cameras[earlier]) > 1)
        covered_by_[camera].push_back(earlier);
    }
  }
}

bool TrackSimulator::IsBlind(int camera) const {
  return world_.HasFault(FrameFault::kBlack, camera, t_s_) ||
         world_.HasFault(FrameFault::kBlurred, camera, t_s_) || world_.MissesImage(camera, t_s_);
}

bool TrackSimulator::Leads(int camera) const {
  return !IsBlind(camera) &&
         std::ranges::all_of(covered_by_[camera], [this](int other) { return IsBlind(other); });
}

void TrackSimulator::Track(double t_s, const std::vector<int>& cameras, TrackedFrame& frame) {
  t_s_ = t_s;
  boxes_ = world_.scene.BoxesAt(t_s);
  const Pose T_world_imu = world_.trajectory.At(t_s).T_world_imu;
  for (int camera = 0; camera < world_.CameraCount(); ++camera) {
    T_world_cam_[camera] = T_world_imu * world_.calibration.cameras[camera].T_imu_cam;
  }
  FollowTracks();
  for (const int camera : cameras) {
    if (Leads(camera)) StartTracks(camera);
  }
  for (const int camera : cameras) {
    frame.lags_ns[camera] = 0;
    if (IsBlind(camera)) continue;
    const CameraCalibration& sensor = world_.calibration.cameras[camera];
    for (const LiveTrack& track : tracks_) {
      const std::optional<Vec2> pixel =
          camera == track.leader ? track.pixel : Observe(track, camera);
      if (!pixel) continue;
      Feature& feature =
          frame.features[camera].emplace_back(Feature{track.id, Corrupt(*pixel, sensor.model)});
      if (sensor.depth_sigma == 0) continue;
      const Vec3 p_cam = T_world_cam_[camera].Inverse() * Vec3(boxes_[track.box].low + track.p_box);
      feature.depth_m = MeasureDepthM(world_.options.depth, p_cam.z(), depth_noise_);
    }
  }
}

std::optional<Vec2> TrackSimulator::Observe(const LiveTrack& track, int camera) const {
  if (track.box >= std::ssize(boxes_)) return std::nullopt;
  const CameraCalibration& sensor = world_.calibration.cameras[camera];
  const Vec3 p_world = boxes_[track.box].low + track.p_box;
  Pose T_world_cam = T_world_cam_[camera];
  std::optional<Vec2> pixel = sensor.model.Project(T_world_cam.Inverse() * p_world);
  // The row decides the pose and the pose the row: iterate to the fixed point.
  const int iterations = sensor.readout_time_s != 0 ? 4 : 0;
  for (int i = 0; i < iterations && pixel && sensor.model.Contains(*pixel); ++i) {
    T_world_cam = world_.T_world_cam(camera, t_s_, pixel->y());
    pixel = sensor.model.Project(T_world_cam.Inverse() * p_world);
  }
  if (!pixel || !sensor.model.Contains(*pixel, kTrackBorderPx)) return std::nullopt;
  const std::optional<SurfaceHit> hit =
      CastRay(boxes_, T_world_cam.position, p_world - T_world_cam.position);
  if (hit && hit->distance < 1 - 1e-6) return std::nullopt;
  return pixel;
}

void TrackSimulator::FollowTracks() {
  std::vector<int> leaders;
  for (int camera = 0; camera < world_.CameraCount(); ++camera) {
    if (Leads(camera)) leaders.push_back(camera);
  }
  std::vector<LiveTrack> survivors;
  for (const LiveTrack& track : tracks_) {
    for (const int camera : leaders) {
      const std::optional<Vec2> pixel = t_s_ < track.end_s ? Observe(track, camera) : std::nullopt;
      if (!pixel) continue;
      survivors.push_back({track.id, track.box, track.p_box, track.end_s, *pixel, camera});
      break;
    }
  }
  tracks_ = std::move(survivors);
}

Vec2 TrackSimulator::PixelFarFromTracks(int camera) {
  const CameraModel& model = world_.calibration.cameras[camera].model;
  constexpr int kCandidates = 8;
  Vec2 best = Vec2::Zero();
  double best_clearance = -1;
  for (int i = 0; i < kCandidates; ++i) {
    const Vec2 pixel{lives_.Uniform(2 * kTrackBorderPx, model.width() - 2 * kTrackBorderPx),
                     lives_.Uniform(2 * kTrackBorderPx, model.height() - 2 * kTrackBorderPx)};
    double clearance = std::numeric_limits<double>::infinity();
    for (const LiveTrack& track : tracks_) {
      if (track.leader == camera)
        clearance = std::min(clearance, (track.pixel - pixel).squaredNorm());
    }
    if (clearance > best_clearance) {
      best_clearance = clearance;
      best = pixel;
    }
  }
  return best;
}

void TrackSimulator::StartTracks(int camera) {
  const SimulatedTrackOptions& options = world_.options.tracks;
  for (auto missing = options.count - std::ranges::count(tracks_, camera, &LiveTrack::leader);
       missing > 0; --missing) {
    const Vec2 pixel = PixelFarFromTracks(camera);
    const std::optional<Vec3> bearing = world_.calibration.cameras[camera].model.Unproject(pixel);
    if (!bearing) continue;
    const Pose T_world_cam = world_.T_world_cam(camera, t_s_, pixel.y());
    const std::optional<SurfaceHit> hit =
        CastRay(boxes_, T_world_cam.position, T_world_cam.rotation * *bearing);
    if (!hit) continue;
    const Vec3 p_world = T_world_cam * (hit->distance * *bearing);
    const double life_s = -options.mean_life_s * std::log(1 - lives_.Uniform());
    tracks_.push_back({std::ssize(points_world_), hit->box->id, p_world - hit->box->low,
                       t_s_ + life_s, pixel, camera});
    points_world_.push_back(p_world);
  }
}

Vec2 TrackSimulator::Corrupt(const Vec2& pixel, const CameraModel& model) {
  const SimulatedTrackOptions& options = world_.options.tracks;
  Vec2 error = options.pixel_noise_px * noise_.NormalVector<2>();
  const double angle = noise_.Angle();
  const double jump_px = noise_.Uniform(5, 50);
  if (noise_.Uniform() < options.outlier_ratio) {
    error = jump_px * Vec2(std::cos(angle), std::sin(angle));
  }
  return (pixel + error).cwiseMax(0).cwiseMin(Vec2(model.width() - 1, model.height() - 1));
}

}  // namespace haltere
