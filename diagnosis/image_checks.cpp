#include <fmt/format.h>

#include "haltere/core/quantile.h"
#include "haltere/diagnosis/checks.h"
#include "haltere/feature_tracker/feature_tracker.h"

namespace haltere {
namespace {

constexpr double kFewestFeatures = 10;
constexpr double kFewFeatures = 25;

// The median count of features that last from one frame to the next.
double LastingFeatures(const std::vector<TrackedFrame>& frames) {
  std::vector<double> counts;
  for (std::size_t i = 1; i < frames.size(); ++i) {
    counts.push_back(0);
    for (const Feature& feature : frames[i].features[0]) {
      if (FindFeature(frames[i - 1].features[0], feature.id) != nullptr) ++counts.back();
    }
  }
  return Median(counts);
}

std::string CureForFewFeatures(const CameraStretch& stretch) {
  if (stretch.images == 0)
    return "check the files, and that a track keeps its id from frame to frame";
  if (stretch.mean_grey < 20) {
    return "the images are nearly black: check the exposure, and that 16-bit files use their "
           "upper bits";
  }
  if (stretch.mean_grey > 235) return "the images are nearly white: check the exposure";
  return "check the focus, the mask and the order of the images";
}

// Whether the rays meet, and in front of the cameras.
bool RaysMeet(const Vec3& ray0, const Vec3& ray1, const Pose& T_cam0_cam1, double tolerance_rad) {
  const Vec3 turned = T_cam0_cam1.rotation * ray1;
  const Vec3 normal = T_cam0_cam1.position.cross(ray0).normalized();
  return std::abs(normal.dot(turned)) < tolerance_rad &&
         ray0.cross(turned).dot(normal) > -tolerance_rad / 4;
}

// The share of the first camera's features that the second one sees where it should.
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
      ++features;
      const Feature* twin = FindFeature(frame.features[1], feature.id);
      if (twin == nullptr) continue;
      const std::optional<Vec3> ray0 = left.model.Unproject(feature.pixel);
      const std::optional<Vec3> ray1 = right.model.Unproject(twin->pixel);
      if (ray0 && ray1 && RaysMeet(*ray0, *ray1, T_cam0_cam1, tolerance_rad)) ++matches;
    }
  }
  return matches / std::max(features, 1.0);
}

}  // namespace

bool CheckImages(const CameraStretch& stretch, int camera, Findings& findings) {
  if (stretch.frames.size() == 1) {
    findings.push_back(
        {Severity::kUnknown, fmt::format("cam{} has too few frames to check", camera)});
    return false;
  }
  const double features = LastingFeatures(stretch.frames);
  std::string evidence = fmt::format("typically {} last from frame to frame", features);
  if (stretch.images > 0) evidence += fmt::format(", at a mean grey of {:.0f}", stretch.mean_grey);
  if (features < kFewestFeatures) {
    findings.push_back({Severity::kBlind, fmt::format("cam{} has no features to track", camera),
                        evidence, CureForFewFeatures(stretch)});
    return false;
  }
  findings.push_back(
      features < kFewFeatures
          ? Finding{Severity::kWarning, fmt::format("cam{} has few features", camera), evidence,
                    CureForFewFeatures(stretch)}
          : Finding{Severity::kPassed, fmt::format("cam{} has features", camera), evidence});
  if (stretch.repeated_images > stretch.images / 10) {
    findings.push_back({Severity::kWarning, fmt::format("cam{} repeats images", camera),
                        fmt::format("{} of {} are copies of the one before",
                                    stretch.repeated_images, stretch.images),
                        "unless they are rendered, remove the copies: their stamps are wrong"});
  }
  return true;
}

void CheckStereo(const Stretch& stretch, const Calibration& calibration, Findings& findings) {
  constexpr double kLeastShare = 0.15;
  const CameraModel& left = calibration.cameras[0].model;
  const CameraModel& right = calibration.cameras[1].model;
  const bool can_swap = left.width() == right.width() && left.height() == right.height();
  const double given = StereoShare(stretch.stereo_frames, calibration, false);
  const double swapped = can_swap ? StereoShare(stretch.stereo_frames, calibration, true) : 0;
  const std::string evidence =
      fmt::format("{:.0f}% of cam0's features are where cam1 should see them", 100 * given);
  if (swapped > kLeastShare && swapped > 2 * given) {
    findings.push_back({Severity::kFault, "cam0 and cam1 are swapped",
                        fmt::format("{}, and {:.0f}% when swapped", evidence, 100 * swapped),
                        "exchange the two cameras' data, or their calibrations"});
  } else if (given < kLeastShare) {
    findings.push_back({Severity::kWarning, "the two cameras do not match", evidence,
                        "if their views overlap, calibrate them again, or set cameras=mono"});
  } else {
    findings.push_back({Severity::kPassed, "the two cameras match", evidence});
  }
}

}  // namespace haltere
