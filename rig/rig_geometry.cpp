#include "haltere/rig/rig_geometry.h"

#include "haltere/core/so3.h"

namespace haltere {
namespace {

Pose RelativePoseOf(const Calibration& calibration, int camera) {
  return calibration.cameras.front().T_imu_cam.Inverse() * calibration.cameras[camera].T_imu_cam;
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
      relatives_(given.cameras.size()) {
  for (int camera = 1; camera < std::ssize(relatives_); ++camera) {
    auto& [T_cam0_cam, baseline_axes, stamp_shift_s] = relatives_[camera];
    stamp_shift_s = given.cameras[camera].stamp_shift_s;
    T_cam0_cam = RelativePoseOf(given, camera);
    if (T_cam0_cam.position.isZero()) continue;
    const Vec3 along = T_cam0_cam.position.normalized();
    baseline_axes << along, TangentBasis(along);
  }
}

// The given drift is in the stamps already.
double RigGeometry::TimeOffsetS(const Correction& correction, double age_s) const {
  return time_offset_s_ + correction[GeometryAt::kTimeOffset] +
         age_s * correction[GeometryAt::kDrift];
}

double RigGeometry::StampShiftS(const Correction& correction, int camera) const {
  if (camera == 0) return 0;
  return relatives_[camera].stamp_shift_s + correction[RigLayout::StampShift(camera)];
}

Pose RigGeometry::T_imu_cam(const Correction& correction, int camera) const {
  const Pose first = T_imu_cam0_.Plus(correction.segment<6>(GeometryAt::kMount));
  return camera == 0 ? first : first * T_cam0_cam(correction, camera);
}

Pose RigGeometry::T_cam0_cam(const Correction& correction, int camera, Mat6* jacobian) const {
  const auto& [given, baseline_axes, stamp_shift_s] = relatives_[camera];
  Vec6 step = correction.segment<6>(RigLayout::Relative(camera).start);
  step.head<3>().applyOnTheLeft(baseline_axes);
  if (jacobian != nullptr) {
    *jacobian = StepJacobian(step);
    jacobian->topLeftCorner<3, 3>() = baseline_axes;
  }
  return given.Plus(step);
}

CameraPlacement RigGeometry::Place(const Correction& correction, int camera,
                                   const Pose& T_world_imu, const FrameTiming& timing,
                                   GeometryJacobian* jacobian) const {
  CameraPlacement placement =
      PlaceCamera(T_world_imu, timing, camera, T_imu_cam(correction, camera),
                  TimeOffsetS(correction, timing.age_s) + StampShiftS(correction, camera));
  if (jacobian == nullptr) return placement;
  Mat6 d_mount = StepJacobian(correction.segment<6>(GeometryAt::kMount));
  Mat6 d_relative = Mat6::Zero();
  if (camera > 0) {
    const CameraPlacement on_imu =
        PlaceCamera(T_imu_cam(correction, 0), {}, T_cam0_cam(correction, camera, &d_relative), 0);
    d_mount.applyOnTheLeft(on_imu.d_pose);
    d_relative.applyOnTheLeft(on_imu.d_extrinsic);
  }
  *jacobian << placement.d_time_offset, timing.age_s * placement.d_time_offset,
      placement.d_extrinsic * d_mount, placement.d_extrinsic * d_relative,
      (camera > 0 ? 1 : 0) * placement.d_time_offset;
  return placement;
}

void RigGeometry::CorrectTo(const Calibration& other, Correction& correction) const {
  correction.head<GeometryAt::kRelative>() << other.time_offset_s - time_offset_s_,
      other.time_offset_drift - drift_, other.cameras.front().T_imu_cam.Minus(T_imu_cam0_);
  for (int camera = 1; camera < std::ssize(relatives_); ++camera) {
    const auto& [given, baseline_axes, stamp_shift_s] = relatives_[camera];
    const Vec6 step = RelativePoseOf(other, camera).Minus(given);
    correction.segment<6>(RigLayout::Relative(camera).start)
        << baseline_axes.transpose() * step.head<3>(),
        step.tail<3>();
    correction[RigLayout::StampShift(camera)] = other.cameras[camera].stamp_shift_s - stamp_shift_s;
  }
}

}  // namespace haltere
