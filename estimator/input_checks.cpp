#include "haltere/estimator/input_checks.h"

#include <algorithm>

#include <fmt/format.h>

#include "haltere/core/calibration_limits.h"
#include "haltere/core/errors.h"
#include "haltere/core/image_check.h"

namespace haltere {
namespace {

void CheckCamera(const CameraCalibration& camera, std::size_t index) {
  constexpr double kUnitTolerance = 1e-6;
  const bool is_unit = std::abs(camera.T_imu_cam.rotation.norm() - 1) < kUnitTolerance;
  if (!is_unit || !camera.T_imu_cam.position.allFinite()) {
    throw InputError(
        fmt::format("T_imu_cam of camera {} needs a unit quaternion and a finite position", index));
  }
  if (!std::isfinite(camera.readout_time_s)) {
    throw InputError(fmt::format("readout_time_s of camera {} is not finite", index));
  }
  CheckImage(camera.mask, camera.model, fmt::format("the mask of cam{}", index));
}

void CheckImuNoise(const ImuNoise& noise) {
  for (const double value :
       {noise.gyro_density, noise.accel_density, noise.gyro_random_walk, noise.accel_random_walk}) {
    if (!(value > 0) || !std::isfinite(value)) {
      throw InputError("the IMU's noise densities and random walks must be positive");
    }
  }
}

void SortAndCheck(std::vector<Feature>& features, TimeNs t_ns) {
  std::sort(features.begin(), features.end(),
            [](const Feature& a, const Feature& b) { return a.id < b.id; });
  for (std::size_t i = 0; i < features.size(); ++i) {
    if (!features[i].pixel.allFinite() || (i > 0 && features[i].id == features[i - 1].id)) {
      throw InputError(
          fmt::format("track {} at {} ns is repeated or not finite", features[i].id, t_ns));
    }
  }
}

}  // namespace

Calibration CheckedSelection(const OdometryOptions& options, Calibration calibration) {
  constexpr double kLargestOffsetS = 4e9;
  ValidateOptions(options);
  if (calibration.cameras.empty() || calibration.cameras.size() > kMaxCameras) {
    throw InputError(fmt::format("the calibration has {} cameras; it needs one or two",
                                 calibration.cameras.size()));
  }
  if (options.cameras == CameraUse::kStereo && calibration.cameras.size() < 2) {
    throw InputError("cameras=stereo needs a second camera; use cameras=mono");
  }
  if (options.cameras == CameraUse::kMono) {
    calibration.cameras.erase(calibration.cameras.begin() + 1, calibration.cameras.end());
  }
  for (std::size_t i = 0; i < calibration.cameras.size(); ++i) {
    CheckCamera(calibration.cameras[i], i);
  }
  CheckImuNoise(calibration.imu_noise);
  if (const std::optional<std::string> fault = FaultOf(calibration.imu_intrinsics))
    throw InputError(*fault);
  if (!(std::abs(calibration.time_offset_drift) <= kLargestDrift)) {
    throw InputError(fmt::format("the time offset cannot drift by {} s a second",
                                 calibration.time_offset_drift));
  }
  if (!(std::abs(calibration.time_offset_s) < kLargestOffsetS)) {
    throw InputError(fmt::format("the time offset cannot be {} s", calibration.time_offset_s));
  }
  return calibration;
}

void CheckStamp(TimeNs t_ns) {
  constexpr TimeNs kLargestStampNs = 4'000'000'000'000'000'000;  // In the year 2096.
  if (t_ns < -kLargestStampNs || t_ns > kLargestStampNs) {
    throw InputError(fmt::format("the stamp {} ns is beyond {} ns", t_ns, kLargestStampNs));
  }
}

Frame CheckedFrame(Frame frame, const Calibration& calibration) {
  CheckStamp(frame.t_ns);
  for (std::size_t camera = 0; camera < frame.images.size(); ++camera) {
    if (camera >= calibration.cameras.size()) frame.images[camera].reset();
    if (!frame.images[camera]) continue;
    CheckImage(frame.images[camera], calibration.cameras[camera].model,
               fmt::format("the image of cam{} at {} ns", camera, frame.t_ns));
  }
  return frame;
}

TrackedFrame CheckedTracks(TrackedFrame tracks, const Calibration& calibration) {
  tracks.images = CheckedFrame({tracks.t_ns, tracks.images}, calibration).images;
  for (std::size_t camera = 0; camera < tracks.features.size(); ++camera) {
    if (camera >= calibration.cameras.size()) tracks.features[camera].clear();
    SortAndCheck(tracks.features[camera], tracks.t_ns);
  }
  return tracks;
}

}  // namespace haltere
