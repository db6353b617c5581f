#pragma once

#include "haltere/core/calibration.h"
#include "haltere/factors/calibration/correction.h"
#include "haltere/factors/camera_placement.h"

namespace haltere {

/// Maps a step of a GeometryCorrection to one of T_world_cam.
using GeometryJacobian = Mat<6, CorrectionAt::kGeometrySize>;

/// The cameras' places and the time offset, as functions of a correction.
class RigGeometry {
 public:
  explicit RigGeometry(const Calibration& given);

  /// `age_s` is as in FrameTiming.
  double TimeOffsetS(const GeometryCorrection& correction, double age_s) const;
  Pose T_imu_cam(const GeometryCorrection& correction, int camera) const;
  /// The Jacobian takes a step of the correction's stereo part to one of the pose.
  Pose T_cam0_cam1(const GeometryCorrection& correction, Mat6* jacobian = nullptr) const;

  CameraPlacement Place(const GeometryCorrection& correction, int camera, const Pose& T_world_imu,
                        const FrameTiming& timing, GeometryJacobian* jacobian = nullptr) const;

  /// What turns the given calibration into `other`.
  GeometryCorrection CorrectionTo(const Calibration& other) const;

 private:
  double time_offset_s_;
  double drift_;
  Pose T_imu_cam0_;
  Pose T_cam0_cam1_;
  Mat3 baseline_axes_ = Mat3::Identity();
};

}  // namespace haltere
