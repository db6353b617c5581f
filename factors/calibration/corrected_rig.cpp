#include "haltere/factors/calibration/corrected_rig.h"

#include "haltere/core/imu_buffer.h"
#include "haltere/factors/rolling_shutter.h"

namespace haltere {

CorrectedRig::CorrectedRig(const Calibration& given)
    : given_(given),
      current_(given),
      geometry_(given),
      lenses_(given.cameras.begin(), given.cameras.end()),
      given_gains_(GainsOf(UnmixingOf(given.imu_intrinsics))) {}

void CorrectedRig::Set(const Correction& correction, double age_s) {
  current_.time_offset_s = geometry_.TimeOffsetS(GeometryOf(correction), age_s);
  current_.time_offset_drift = given_.time_offset_drift + correction[CorrectionAt::kDrift];
  const bool has_moved = !GeometryOf(correction).tail<12>().isZero(0);
  for (int camera = 0; camera < cameras(); ++camera) {
    CorrectedLens& lens = lenses_[camera];
    lens.Set(LensOf(correction, camera));
    CameraCalibration& sensor = current_.cameras[camera];
    sensor.model = lens.model();
    sensor.readout_time_s = lens.readout_time_s();
    sensor.T_imu_cam = has_moved ? geometry_.T_imu_cam(GeometryOf(correction), camera)
                                 : given_.cameras[camera].T_imu_cam;
  }
  const ImuGains change = correction.tail<CorrectionAt::kImuSize>();
  current_.imu_intrinsics =
      change.isZero(0)
          ? given_.imu_intrinsics
          : IntrinsicsOf(WithGains(UnmixingOf(given_.imu_intrinsics), given_gains_ + change));
}

Correction CorrectedRig::CorrectionTo(const Calibration& other) const {
  Correction correction = Correction::Zero();
  correction.head<CorrectionAt::kGeometrySize>() = geometry_.CorrectionTo(other);
  for (int camera = 0; camera < cameras(); ++camera) {
    correction.segment<CorrectionAt::kLensSize>(CorrectionAt::Lens(camera)) =
        lenses_[camera].CorrectionTo(other.cameras[camera]);
  }
  correction.tail<CorrectionAt::kImuSize>() =
      GainsOf(UnmixingOf(other.imu_intrinsics)) - given_gains_;
  return correction;
}

RayWarp CorrectedRig::Warp(int camera, const FrameTiming& timing, double row_px,
                           const Vec3& ray_cam, double inverse_depth) const {
  const CameraCalibration& sensor = current_.cameras[camera];
  const Vec3 ray_rate =
      ray_cam.cross(sensor.T_imu_cam.rotation.conjugate() * timing.angular_velocity_imu) -
      inverse_depth * CameraVelocity(sensor, timing);
  const double length = ray_cam.norm();
  RayWarp warp;
  warp << length * lenses_[camera].DirectionJacobian(ray_cam / length),
      ReadoutShare(sensor.model, row_px) * ray_rate;
  return warp;
}

}  // namespace haltere
