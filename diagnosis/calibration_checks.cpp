#include <fmt/format.h>

#include "haltere/core/camera_list.h"
#include "haltere/diagnosis/checks.h"

namespace haltere {
namespace {

// The ranges run from navigation-grade sensors to the cheapest, with their noise inflated.
void CheckNoiseValue(const char* key, double value, double least, double most, Findings& findings) {
  if (value >= least && value <= most) return;
  findings.push_back({Severity::kWarning, fmt::format("{} is implausible", key),
                      fmt::format("{:.3g} is outside {} to {}", value, least, most),
                      "give a standard deviation in SI units per root hertz, not a variance"});
}

void CheckCameraValues(const CameraCalibration& camera, int index, Findings& findings) {
  constexpr double kLongestLeverM = 8;
  const Vec2 size(camera.model.width(), camera.model.height());
  const Vec2 centre = camera.model.intrinsics().tail<2>();
  if ((centre.cwiseQuotient(size).array() - 0.5).abs().maxCoeff() > 0.2) {
    findings.push_back(
        {Severity::kWarning, fmt::format("cam{}'s principal point is far from the middle", index),
         fmt::format("it is at ({:.0f}, {:.0f}) in an image of {} x {}", centre.x(), centre.y(),
                     size.x(), size.y()),
         "if the images were resized after calibration, scale the intrinsics likewise"});
  }
  if (camera.T_imu_cam.position.norm() > kLongestLeverM) {
    findings.push_back({Severity::kWarning, fmt::format("cam{} is far from the IMU", index),
                        fmt::format("{:.3g} m", camera.T_imu_cam.position.norm()),
                        "give the extrinsic translation in metres"});
  }
}

}  // namespace

void CheckCalibrationValues(const Calibration& calibration, Findings& findings) {
  const ImuNoise& noise = calibration.imu_noise;
  CheckNoiseValue("gyroscope_noise_density", noise.gyro_density, 1e-7, 0.2, findings);
  CheckNoiseValue("accelerometer_noise_density", noise.accel_density, 1e-5, 2, findings);
  CheckNoiseValue("gyroscope_random_walk", noise.gyro_random_walk, 1e-9, 0.02, findings);
  CheckNoiseValue("accelerometer_random_walk", noise.accel_random_walk, 1e-7, 0.5, findings);
  for (int i = 0; i < std::ssize(calibration.cameras); ++i) {
    CheckCameraValues(calibration.cameras[i], NumberOf(calibration.cameras, i), findings);
  }
}

}  // namespace haltere
