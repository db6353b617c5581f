#pragma once

#include <vector>

#include "haltere/core/calibration.h"
#include "haltere/rig/camera_placement.h"
#include "haltere/rig/rig_layout.h"

namespace haltere {

/// Maps a step of the parts in GeometryAt to one of T_world_cam.
using GeometryJacobian = Mat<6, GeometryAt::kSize>;

/// The cameras' places and the time offset, as functions of a correction. Each function reads only
/// the mount's block and the camera's own.
class RigGeometry {
 public:
  explicit RigGeometry(const Calibration& given);

  /// `age_s` is as in FrameTiming.
  double TimeOffsetS(const Correction& correction, double age_s) const;
  /// What a camera's own time offset adds to that.
  double StampShiftS(const Correction& correction, int camera) const;
  Pose T_imu_cam(const Correction& correction, int camera) const;
  /// Not for the first camera. The Jacobian takes a step of the pose in the camera's relative
  /// block to one of Pose::Plus.
  Pose T_cam0_cam(const Correction& correction, int camera, Mat6* jacobian = nullptr) const;
  double GivenBaselineM(int camera) const { return relatives_[camera].T_cam0_cam.position.norm(); }

  CameraPlacement Place(const Correction& correction, int camera, const Pose& T_world_imu,
                        const FrameTiming& timing, GeometryJacobian* jacobian = nullptr) const;

  /// Fills in the geometry of what takes the given calibration to `other`.
  void CorrectTo(const Calibration& other, Correction& correction) const;

 private:
  struct Relative {
    Pose T_cam0_cam;
    Mat3 baseline_axes = Mat3::Identity();
    double stamp_shift_s = 0;
  };

  double time_offset_s_;
  double drift_;
  Pose T_imu_cam0_;
  std::vector<Relative> relatives_;  ///< By camera.
};

}  // namespace haltere
