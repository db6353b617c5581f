#pragma once

#include <vector>

#include "haltere/core/imu_buffer.h"
#include "haltere/core/state.h"

namespace haltere {

/// How the IMU moved from one camera's exposure to its frame's instant, apart from its velocity.
/// Vectors are in the IMU's frame at that instant.
struct CameraLag {
  double lag_s = 0;
  double stamp_shift_s = 0;  ///< The camera's own time offset, as far as the lag allows for it.
  Quat R_imu_exposed = Quat::Identity();
  Vec3 mean_acceleration = Vec3::Zero();  ///< Without gravity, and weighted as the path has it.
  Vec3 angular_velocity_exposed = Vec3::Zero();  ///< At the exposure, and in the frame of then.
};

/// By camera. Empty where all are exposed at the frame's instant.
using CameraLags = std::vector<CameraLag>;

/// What it takes to move a frame's pose a short way in time. Constant during a solve.
struct FrameTiming {
  /// The IMU's pose at a camera's exposure, from that at the frame's instant.
  Pose T_imu_exposed(int camera) const;
  /// The timing of that pose.
  FrameTiming Of(int camera) const;

  double time_offset_s = 0;  ///< The state's time minus the camera's stamp.
  Vec3 angular_velocity_imu = Vec3::Zero();
  Vec3 velocity_imu = Vec3::Zero();
  double age_s = 0;  ///< Since the frame from which the time offset's drift counts.
  Vec3 acceleration_imu = Vec3::Zero();  ///< Without gravity.
  CameraLags lags = {};
};

/// For a frame whose stamp lies `time_offset_s` before the state, at which the IMU gave `reading`.
FrameTiming TimingOf(const NavState& state, const ImuSample& reading, double time_offset_s,
                     double age_s = 0, CameraLags lags = {});

/// A camera's pose at its exposure, in the IMU's frame at the frame's instant.
inline Pose ExposedCamera(const Calibration& calibration, const FrameTiming& timing, int camera) {
  const Pose& T_imu_cam = calibration.cameras[camera].T_imu_cam;
  return timing.lags.empty() ? T_imu_cam : timing.T_imu_exposed(camera) * T_imu_cam;
}

/// Of a frame at this state, by its own lags and the cameras' stamp shifts.
CameraLags LagsOf(const TrackedFrame& tracks, const Calibration& calibration, const NavState& state,
                  const ImuBuffer& imu);

}  // namespace haltere
