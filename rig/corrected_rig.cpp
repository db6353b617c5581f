#include "haltere/rig/corrected_rig.h"

#include "haltere/core/imu_buffer.h"

namespace haltere {

CorrectedRig::CorrectedRig(const Calibration& given)
    : given_(given),
      current_(given),
      layout_(static_cast<int>(given.cameras.size())),
      geometry_(given),
      given_gains_(GainsOf(UnmixingOf(given.imu_intrinsics))) {
  for (const CameraCalibration& camera : given.cameras)
    lenses_.push_back(std::make_shared<const CorrectedLens>(camera));
}

void CorrectedRig::Set(const Correction& correction, double age_s) {
  current_.time_offset_s = geometry_.TimeOffsetS(correction, age_s);
  current_.time_offset_drift = given_.time_offset_drift + correction[GeometryAt::kDrift];
  const bool has_moved =
      !correction.segment(GeometryAt::kMount, layout_.Lens(0).start - GeometryAt::kMount).isZero(0);
  for (int camera = 0; camera < cameras(); ++camera) {
    lenses_[camera] = LensUnder(layout_.LensOf(correction, camera), camera);
    CameraCalibration& sensor = current_.cameras[camera];
    sensor.model = lens(camera).model();
    sensor.readout_time_s = lens(camera).readout_time_s();
    sensor.stamp_shift_s = geometry_.StampShiftS(correction, camera);
    sensor.T_imu_cam =
        has_moved ? geometry_.T_imu_cam(correction, camera) : given_.cameras[camera].T_imu_cam;
  }
  const ImuGains change = correction.tail<kGainCount>();
  current_.imu_intrinsics =
      change.isZero(0)
          ? given_.imu_intrinsics
          : IntrinsicsOf(WithGains(UnmixingOf(given_.imu_intrinsics), given_gains_ + change));
}

Correction CorrectedRig::CorrectionTo(const Calibration& other) const {
  Correction correction(layout_.size());
  geometry_.CorrectTo(other, correction);
  for (int camera = 0; camera < cameras(); ++camera) {
    correction.segment<LensAt::kSize>(layout_.Lens(camera).start) =
        lens(camera).CorrectionTo(other.cameras[camera]);
  }
  correction.tail<kGainCount>() = GainsOf(UnmixingOf(other.imu_intrinsics)) - given_gains_;
  return correction;
}

LensPtr CorrectedRig::LensUnder(const LensCorrection& correction, int camera) const {
  if (correction == lens(camera).correction()) return lenses_[camera];
  auto other = std::make_shared<CorrectedLens>(lens(camera));
  other->Set(correction);
  return other;
}

}  // namespace haltere
