#pragma once

#include <algorithm>
#include <limits>
#include <map>
#include <vector>

#include "haltere/feature_tracker/feature_tracker.h"
#include "haltere/simulator/simulator.h"

namespace haltere {

using TrackedFrames = std::vector<TrackedFrame>;

/// Rendered frames of a simulated flight, and the truth to judge their tracks by.
struct RenderedFlight {
  RenderedFlight(const SimulatorOptions& options, int count)
      : simulator(options), calibration(simulator.calibration()) {
    for (int i = 0; i < count; ++i)
      frames.push_back(simulator.Render(simulator.frame_times_ns()[i]));
  }

  TrackedFrames TrackWith(const TrackerOptions& options = {}) const {
    FeatureTracker tracker(options, calibration);
    for (const ImuSample& sample : simulator.imu()) tracker.AddImu(sample);
    TrackedFrames tracked;
    for (const Frame& frame : frames) tracked.push_back(tracker.Track(frame));
    return tracked;
  }

  /// A quantile of the distances between the last frame's features and the true images of the
  /// scene points at which their tracks began, for the tracks that began earlier or elsewhere.
  double FinalErrorPx(const TrackedFrames& tracked, int camera, double quantile) const {
    std::map<TrackId, Vec3> points;
    std::vector<double> errors;
    for (const TrackedFrame& frame : tracked) {
      for (int seer = 0; seer < kMaxCameras; ++seer) {
        for (const Feature& feature : frame.features[seer]) {
          if (!points.contains(feature.id)) {
            points[feature.id] = PointAt(frame.t_ns, seer, feature.pixel);
          } else if (&frame == &tracked.back() && seer == camera) {
            const Vec3 p_cam = CameraPose(frame.t_ns, seer).Inverse() * points[feature.id];
            errors.push_back(
                (Model(seer).Project(p_cam).value_or(Vec2::Zero()) - feature.pixel).norm());
          }
        }
      }
    }
    if (errors.empty()) return std::numeric_limits<double>::infinity();
    std::sort(errors.begin(), errors.end());
    return errors[static_cast<std::size_t>(quantile * static_cast<double>(errors.size() - 1))];
  }

  const CameraModel& Model(int camera) const {
    return simulator.true_calibration().cameras[camera].model;
  }

  Pose CameraPose(TimeNs t_ns, int camera) const {
    return simulator.TrueStateOfFrame(t_ns).T_world_imu *
           simulator.true_calibration().cameras[camera].T_imu_cam;
  }

  Vec3 PointAt(TimeNs t_ns, int camera, const Vec2& pixel) const {
    const Pose T_world_cam = CameraPose(t_ns, camera);
    const Vec3 ray = T_world_cam.rotation * Model(camera).Unproject(pixel).value_or(Vec3::UnitZ());
    const auto hit = CastRay(simulator.world().scene.static_boxes(), T_world_cam.position, ray);
    return T_world_cam.position + hit.value_or(SurfaceHit()).distance * ray;
  }

  Simulator simulator;
  Calibration calibration;
  std::vector<Frame> frames;
};

inline int CountShared(const std::vector<Feature>& a, const std::vector<Feature>& b) {
  return static_cast<int>(std::count_if(a.begin(), a.end(), [&](const Feature& feature) {
    return FindFeature(b, feature.id) != nullptr;
  }));
}

inline int CountSurvivors(const TrackedFrames& tracked) {
  return CountShared(tracked.front().features[0], tracked.back().features[0]);
}

}  // namespace haltere
