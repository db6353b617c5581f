#include "haltere/estimator/input_checks.h"

#include <algorithm>
#include <functional>

#include <fmt/format.h>

#include "haltere/core/calibration_limits.h"
#include "haltere/core/camera_list.h"
#include "haltere/core/errors.h"
#include "haltere/core/image_check.h"
#include "haltere/core/track_lists.h"

namespace haltere {
namespace {

constexpr double kLargestOffsetS = 4e9;
constexpr double kLeastSane = 1e-3;
constexpr double kMostSane = 1e4;

bool IsZeroOrSane(double value) {
  return value == 0 || (value >= kLeastSane && value <= kMostSane);
}

void CheckCamera(const Calibration& calibration, int place) {
  const CameraCalibration& camera = calibration.cameras[place];
  const int index = NumberOf(calibration.cameras, place);
  constexpr double kUnitTolerance = 1e-6;
  const bool is_unit = std::abs(camera.T_imu_cam.rotation.norm() - 1) < kUnitTolerance;
  if (!is_unit || !camera.T_imu_cam.position.allFinite()) {
    throw InputError(
        fmt::format("T_imu_cam of camera {} needs a unit quaternion and a finite position", index));
  }
  if (!std::isfinite(camera.readout_time_s)) {
    throw InputError(fmt::format("readout_time_s of camera {} is not finite", index));
  }
  if (!(std::abs(StampShiftS(calibration, place)) < kLargestOffsetS))
    throw InputError(fmt::format("stamp_shift_s of camera {} is too large", index));
  if (!(camera.depth_sigma >= 0 && camera.depth_sigma <= 1))
    throw InputError(fmt::format("depth_sigma of camera {} must be from 0 to 1", index));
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
    if (!IsZeroOrSane(features[i].depth_m) || !IsZeroOrSane(features[i].sigma_px)) {
      throw InputError(
          fmt::format("track {} at {} ns needs a depth and a sigma of 0, or from {} to {}",
                      features[i].id, t_ns, kLeastSane, kMostSane));
    }
  }
}

std::vector<int> ChosenCameras(const OdometryOptions& options, const Calibration& whole) {
  ValidateOptions(options);
  CheckCameras(whole.cameras);
  const std::vector<int> numbers = NumbersOf(whole.cameras);
  if (numbers.front() < 0 || numbers.back() >= kMaxCameras ||
      std::ranges::adjacent_find(numbers, std::greater_equal()) != numbers.end())
    throw InputError(
        fmt::format("the cameras' numbers must ascend from 0 to at most {}", kMaxCameras - 1));
  std::vector<int> cameras;
  for (const int number : ChosenNumbers(options.cameras, numbers)) {
    const std::optional<int> camera = CameraWithNumber(whole.cameras, number);
    if (!camera && options.cameras == "stereo")
      throw InputError("cameras=stereo needs a second camera; use cameras=mono");
    if (!camera)
      throw InputError(fmt::format("cameras={} needs cam{}, which the calibration lacks",
                                   options.cameras, number));
    cameras.push_back(*camera);
  }
  return cameras;
}

}  // namespace

RigSelection::RigSelection(const OdometryOptions& options, const Calibration& whole)
    : uses_depth_(options.depth),
      cameras_(ChosenCameras(options, whole)),
      calibration_(WithCameras(whole, cameras_)) {
  for (int camera = 0; camera < std::ssize(cameras_); ++camera) {
    CheckCamera(calibration_, camera);
    if (!uses_depth_) calibration_.cameras[camera].depth_sigma = 0;
  }
  const Calibration& calibration = calibration_;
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
}

Calibration RigSelection::WithoutStampShifts() const {
  Calibration calibration = calibration_;
  for (int camera = 0; camera < std::ssize(cameras_); ++camera)
    SetStampShiftS(calibration, camera, 0);
  return calibration;
}

Calibration RigSelection::WithStampShifts(Calibration estimated) const {
  for (int camera = 0; camera < std::ssize(cameras_); ++camera)
    SetStampShiftS(estimated, camera,
                   StampShiftS(estimated, camera) + StampShiftS(calibration_, camera));
  return estimated;
}

void CheckStamp(TimeNs t_ns) {
  constexpr TimeNs kLargestStampNs = 4'000'000'000'000'000'000;  // In the year 2096.
  if (t_ns < -kLargestStampNs || t_ns > kLargestStampNs) {
    throw InputError(fmt::format("the stamp {} ns is beyond {} ns", t_ns, kLargestStampNs));
  }
}

void RigSelection::CheckDepthIsExpected(int camera) const {
  if (uses_depth_ && calibration_.cameras[camera].depth_sigma == 0) {
    throw InputError(fmt::format(
        "{} has depths, but no depth_sigma; set that in its calibration, or set depth=false",
        CameraName(calibration_.cameras, camera)));
  }
}

Frame RigSelection::Checked(const Frame& frame) const {
  CheckStamp(frame.t_ns);
  Frame selected{frame.t_ns};
  for (int camera = 0; camera < std::ssize(cameras_); ++camera) {
    const ImagePtr& image = selected.images[camera] = frame.images[cameras_[camera]];
    if (!image) continue;
    CheckImage(image, calibration_.cameras[camera].model,
               fmt::format("the image of {} at {} ns", CameraName(calibration_.cameras, camera),
                           frame.t_ns));
    if (!image->depth_mm.empty()) CheckDepthIsExpected(camera);
  }
  return selected;
}

TrackedFrame RigSelection::Checked(TrackedFrame tracks) const {
  TrackedFrame selected{.t_ns = tracks.t_ns,
                        .images = Checked(Frame{tracks.t_ns, tracks.images}).images};
  for (int camera = 0; camera < std::ssize(cameras_); ++camera) {
    selected.lags_ns[camera] = tracks.lags_ns[cameras_[camera]];
    if (selected.lags_ns[camera].value_or(0) != 0)
      throw InputError(
          "a lag can only be zero; give each camera's tracks in a frame with their own stamp");
    std::vector<Feature>& features = selected.features[camera] =
        std::move(tracks.features[cameras_[camera]]);
    SortAndCheck(features, tracks.t_ns);
    for (Feature& feature : features) {
      if (!uses_depth_) feature.depth_m = 0;
      if (feature.depth_m > 0) CheckDepthIsExpected(camera);
    }
  }
  return selected;
}

bool RigSelection::IsOfOtherCameras(const TrackedFrame& tracks) const {
  return !IsBlank(tracks) &&
         std::ranges::none_of(cameras_, [&](int camera) { return HasView(tracks, camera); });
}

}  // namespace haltere
