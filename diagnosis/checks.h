#pragma once

#include "haltere/diagnosis/camera_path.h"
#include "haltere/diagnosis/imu_profile.h"
#include "haltere/diagnosis/stretch.h"

// The single checks. Each appends what it finds. `number` is the N of camN.
namespace haltere {

void CheckCalibrationValues(const Calibration& calibration, Findings& findings);

/// `given` holds the user's settings: a unit that they name is trusted.
void CheckImuUnits(const ImuProfile& imu, const ImuFormat& given, const ImuIntrinsics& intrinsics,
                   Findings& findings);
void CheckImuRate(const ImuProfile& imu, Findings& findings);

/// Returns whether there is enough to track.
bool CheckImages(const CameraStretch& stretch, int number, Findings& findings);
void CheckDepth(const CameraStretch& stretch, int number, Findings& findings);

/// Whether the tracks fit a rigid scene better without the lens's distortion.
void CheckDistortion(const CameraStretch& stretch, const CameraCalibration& given, int number,
                     Findings& findings);

/// How the gyro's readings fit a camera's rotations.
struct GyroAgreement {
  double time_offset_s = 0;
  Quat R_imu_cam = Quat::Identity();
  Mat3 correction = Mat3::Identity();  ///< Applied to the readings, before the bias is taken off.
  Vec3 bias = Vec3::Zero();
};

/// Empty if no reading of the gyro fits, or if the rig turned too little to tell.
std::optional<GyroAgreement> CheckRotation(const CameraPath& path, const Stretch& stretch,
                                           const Calibration& calibration, int camera,
                                           Findings& findings);

void CheckAccelerometer(const CameraPath& path, const Stretch& stretch,
                        const GyroAgreement& agreement, Findings& findings);

/// For two cameras whose views overlap by the calibration.
void CheckStereo(const Stretch& stretch, const Calibration& calibration, int first, int second,
                 Findings& findings);

}  // namespace haltere
