#include <fmt/format.h>

#include "haltere/core/camera_list.h"
#include "haltere/core/camera_overlap.h"
#include "haltere/core/track_lists.h"
#include "haltere/diagnosis/checks.h"
#include "haltere/feature_tracker/feature_tracker.h"

namespace haltere {
namespace {

// Whether the rays meet, and in front of the cameras.
bool RaysMeet(const Vec3& ray0, const Vec3& ray1, const Pose& T_cam0_cam1, double tolerance_rad) {
  const Vec3 turned = T_cam0_cam1.rotation * ray1;
  const Vec3 normal = T_cam0_cam1.position.cross(ray0).normalized();
  return std::abs(normal.dot(turned)) < tolerance_rad &&
         ray0.cross(turned).dot(normal) > -tolerance_rad / 4;
}

// Of the first camera's features in the view of the second, the share that it sees where it should.
double StereoShare(std::vector<TrackedFrame> frames, const Calibration& calibration, bool swapped) {
  const CameraCalibration& left = calibration.cameras[0];
  const CameraCalibration& right = calibration.cameras[1];
  const Pose T_cam0_cam1 = left.T_imu_cam.Inverse() * right.T_imu_cam;
  const double tolerance_rad = 3 / left.model.PixelsPerRadian();
  double features = 0;
  double matches = 0;
  for (TrackedFrame& frame : frames) {
    if (swapped) std::swap(frame.images[0], frame.images[1]);
    if (swapped) std::swap(frame.features[0], frame.features[1]);
    if (frame.images[0]) frame = FeatureTracker({}, calibration).Track({frame.t_ns, frame.images});
    for (const Feature& feature : frame.features[0]) {
      const std::optional<Vec3> ray0 = left.model.Unproject(feature.pixel);
      if (!ray0 || !SeesDirection(right, left.T_imu_cam.rotation * *ray0)) continue;
      ++features;
      const Feature* twin = FindFeature(frame.features[1], feature.id);
      if (twin == nullptr) continue;
      const std::optional<Vec3> ray1 = right.model.Unproject(twin->pixel);
      if (ray1 && RaysMeet(*ray0, *ray1, T_cam0_cam1, tolerance_rad)) ++matches;
    }
  }
  return matches / std::max(features, 1.0);
}

}  // namespace

void CheckStereo(const Stretch& stretch, const Calibration& calibration, int first, int second,
                 Findings& findings) {
  constexpr double kLeastShare = 0.15;
  const Calibration pair = WithCameras(calibration, {first, second});
  const std::string left_name = CameraName(calibration.cameras, first);
  const std::string right_name = CameraName(calibration.cameras, second);
  const std::string both =
      calibration.cameras.size() == 2 ? "the two cameras" : left_name + " and " + right_name;
  std::vector<TrackedFrame> frames;
  for (const TrackedFrame& frame : stretch.stereo_frames) {
    if (HasView(frame, first) && HasView(frame, second))
      frames.push_back({frame.t_ns,
                        {frame.features[first], frame.features[second]},
                        {frame.images[first], frame.images[second]}});
  }
  if (frames.empty()) {
    findings.push_back({Severity::kUnknown, both + " could not be compared",
                        "they never see at the same instant"});
    return;
  }
  const CameraModel& left = pair.cameras[0].model;
  const CameraModel& right = pair.cameras[1].model;
  const bool can_swap = left.width() == right.width() && left.height() == right.height();
  const double given = StereoShare(frames, pair, false);
  const double swapped = can_swap ? StereoShare(frames, pair, true) : 0;
  const std::string evidence = fmt::format("{:.0f}% of {}'s features are where {} should see them",
                                           100 * given, left_name, right_name);
  // A camera that is turned about the vertical also gives negative disparities, but few of them
  // fit.
  constexpr double kLeastSwappedShare = 0.4;
  if (swapped > kLeastSwappedShare && swapped > 2 * given) {
    findings.push_back({Severity::kFault,
                        fmt::format("{} and {} are swapped", left_name, right_name),
                        fmt::format("{}, and {:.0f}% when swapped", evidence, 100 * swapped),
                        "exchange the two cameras' data, or their calibrations"});
  } else if (given < kLeastShare) {
    findings.push_back({Severity::kWarning, both + " do not match", evidence,
                        "calibrate them again, or leave one out, as with cameras=mono"});
  } else {
    findings.push_back({Severity::kPassed, both + " match", evidence});
  }
}

}  // namespace haltere
