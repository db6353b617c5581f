#include "haltere/core/health.h"

namespace haltere {

const char* FaultName(Fault fault) {
  switch (fault) {
    case Fault::kImuStamps:
      return "imu_stamps";
    case Fault::kCameraStamps:
      return "camera_stamps";
    case Fault::kImuGap:
      return "imu_gap";
    case Fault::kImuHeld:
      return "imu_held";
    case Fault::kImuClipped:
      return "imu_clipped";
    case Fault::kImuNoise:
      return "imu_noise";
    case Fault::kImuContradicted:
      return "imu_contradicted";
    case Fault::kRepeatedImage:
      return "repeated_image";
    case Fault::kFixedFeatures:
      return "fixed_features";
    case Fault::kMovingFeatures:
      return "moving_features";
    case Fault::kScaleUnseen:
      return "scale_unseen";
    case Fault::kPause:
      return "pause";
    case Fault::kBlind:
      return "blind";
    case Fault::kGyroBiasJump:
      return "gyro_bias_jump";
    case Fault::kRidingAlong:
      return "riding_along";
    case Fault::kZoom:
      return "zoom";
    case Fault::kMountSlip:
      return "mount_slip";
  }
  return "unknown";
}

}  // namespace haltere
