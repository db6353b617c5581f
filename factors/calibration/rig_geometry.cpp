#include "haltere/factors/calibration/rig_geometry.h"

#include "haltere/core/so3.h"

namespace haltere {
namespace {

Pose StereoPoseOf(const Calibration& calibration) {
  return calibration.cameras.front().T_imu_cam.Inverse() * calibration.cameras.back().T_imu_cam;
}

// Of pose.Plus(step) by the step.
Mat6 StepJacobian(const Vec6& step) {
  Mat6 jacobian = Mat6::Identity();
  jacobian.bottomRightCorner<3, 3>() = RightJacobian(-step.tail<3>());
  return jacobian;
}

}  // namespace

RigGeometry::RigGeometry(const Calibration& given)
    : time_offset_s_(given.time_offset_s),
      drift_(given.time_offset_drift),
      T_imu_cam0_(given.cameras.front().T_imu_cam),
      T_cam0_cam1_(StereoPoseOf(given)) {
  if (T_cam0_cam1_.position.isZero()) return;
  const Vec3 along = T_cam0_cam1_.position.normalized();
  baseline_axes_ << along, TangentBasis(along);
}

// The given drift is in the stamps already.
double RigGeometry::TimeOffsetS(const GeometryCorrection& correction, double age_s) const {
  return time_offset_s_ + correction[CorrectionAt::kTimeOffset] +
         age_s * correction[CorrectionAt::kDrift];
}

Pose RigGeometry::T_imu_cam(const GeometryCorrection& correction, int camera) const {
  const Pose first = T_imu_cam0_.Plus(correction.segment<6>(CorrectionAt::kMount));
  return camera == 0 ? first : first * T_cam0_cam1(correction);
}

Pose RigGeometry::T_cam0_cam1(const GeometryCorrection& correction, Mat6* jacobian) const {
  Vec6 step = correction.segment<6>(CorrectionAt::kStereo);
  step.head<3>().applyOnTheLeft(baseline_axes_);
  if (jacobian != nullptr) {
    *jacobian = StepJacobian(step);
    jacobian->topLeftCorner<3, 3>() = baseline_axes_;
  }
  return T_cam0_cam1_.Plus(step);
}

CameraPlacement RigGeometry::Place(const GeometryCorrection& correction, int camera,
                                   const Pose& T_world_imu, const FrameTiming& timing,
                                   GeometryJacobian* jacobian) const {
  CameraPlacement placement = PlaceCamera(T_world_imu, timing, T_imu_cam(correction, camera),
                                          TimeOffsetS(correction, timing.age_s));
  if (jacobian == nullptr) return placement;
  Mat6 d_mount = StepJacobian(correction.segment<6>(CorrectionAt::kMount));
  Mat6 d_stereo = Mat6::Zero();
  if (camera == 1) {
    const CameraPlacement on_imu =
        PlaceCamera(T_imu_cam(correction, 0), {}, T_cam0_cam1(correction, &d_stereo), 0);
    d_mount.applyOnTheLeft(on_imu.d_pose);
    d_stereo.applyOnTheLeft(on_imu.d_extrinsic);
  }
  *jacobian << placement.d_time_offset, timing.age_s * placement.d_time_offset,
      placement.d_extrinsic * d_mount, placement.d_extrinsic * d_stereo;
  return placement;
}

GeometryCorrection RigGeometry::CorrectionTo(const Calibration& other) const {
  const Vec6 stereo = StereoPoseOf(other).Minus(T_cam0_cam1_);
  GeometryCorrection correction;
  correction << other.time_offset_s - time_offset_s_, other.time_offset_drift - drift_,
      other.cameras.front().T_imu_cam.Minus(T_imu_cam0_),
      baseline_axes_.transpose() * stereo.head<3>(), stereo.tail<3>();
  return correction;
}

}  // namespace haltere
