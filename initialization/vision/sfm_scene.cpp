#include "haltere/initialization/vision/sfm_scene.h"

#include <algorithm>
#include <map>

#include "haltere/initialization/start_view.h"
#include "haltere/rig/rolling_shutter.h"

namespace haltere {
namespace {

constexpr std::size_t kFewestTrackObservations = 3;

}  // namespace

void SfmScene::DropFirstFrames(int count) {
  stamps_ns.erase(stamps_ns.begin(), stamps_ns.begin() + count);
  T_world_cam.erase(T_world_cam.begin(), T_world_cam.begin() + count);
  for (Landmark& track : tracks) {
    for (Observation& observation : track.observations) observation.view.frame -= count;
    std::erase_if(track.observations,
                  [](const Observation& observation) { return observation.view.frame < 0; });
  }
  std::erase_if(tracks, [](const Landmark& track) {
    return track.observations.size() < kFewestTrackObservations;
  });
}

void SfmScene::Transform(double scale, const Pose& T_new_old) {
  for (Pose& pose : T_world_cam) pose = T_new_old * Pose{pose.rotation, scale * pose.position};
  for (Landmark& track : tracks) track.point.parameters.z() /= scale;
}

SfmScene GatherScene(std::span<const TrackedFrame> frames, const std::vector<Vec3>& rates_imu,
                     const Calibration& calibration) {
  const std::vector<CameraCalibration>& cameras = calibration.cameras;
  SfmScene scene;
  scene.pixels_per_radian = cameras[0].model.PixelsPerRadian();
  scene.rig.imu_noise = calibration.imu_noise;
  scene.is_metric = ShowsScale(frames.back(), 0);
  scene.rig.cameras.assign(cameras.begin(), scene.is_metric ? cameras.end() : cameras.begin() + 1);
  for (CameraCalibration& camera : scene.rig.cameras)
    camera.T_imu_cam = cameras[0].T_imu_cam.Inverse() * camera.T_imu_cam;
  scene.T_world_cam.resize(frames.size());

  std::map<TrackId, std::vector<Observation>> observations;
  for (int frame = 0; frame < std::ssize(frames); ++frame) {
    scene.stamps_ns.push_back(frames[frame].t_ns);
    const FrameTiming timing{.angular_velocity_imu = rates_imu[frame]};
    for (int camera = 0; camera < std::ssize(scene.rig.cameras); ++camera) {
      for (const Feature& feature : frames[frame].features[camera]) {
        const Vec2 pixel = CompensateRollingShutter(cameras[camera], timing, feature.pixel, 0);
        if (const auto bearing = MeasuredBearing::FromPixel(cameras[camera].model, pixel)) {
          Observation& observation = observations[feature.id].emplace_back(
              Observation{{frame, camera}, *bearing, feature.pixel});
          observation.TakeSigmaAndDepth(feature);
          if (!scene.is_metric) observation.inverse_z = 0;
        }
      }
    }
  }
  for (auto& [id, seen] : observations) {
    if (seen.size() >= kFewestTrackObservations)
      scene.tracks.push_back({.id = id, .observations = std::move(seen)});
  }
  return scene;
}

}  // namespace haltere
