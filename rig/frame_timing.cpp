#include "haltere/rig/frame_timing.h"

#include <utility>

namespace haltere {
namespace {

// Integrates backwards from the state. A camera that is ahead of it gets the state's own rates.
CameraLag IntegrateLag(double lag_s, const NavState& state, const ImuBuffer& imu) {
  const FrameTiming now = TimingOf(state, imu.At(state.t_ns), 0);
  const TimeNs exposed_ns = state.t_ns - ToNanoseconds(lag_s);
  if (exposed_ns >= state.t_ns) {
    return {lag_s, 0, Exp(-lag_s * now.angular_velocity_imu), now.acceleration_imu,
            now.angular_velocity_imu};
  }
  const Vec3 gravity_imu = state.T_world_imu.rotation.conjugate() * Vec3(0, 0, -kGravity);
  const std::vector<ImuSample> samples = imu.Between(exposed_ns, state.t_ns).samples;
  CameraLag lag{.lag_s = lag_s, .angular_velocity_exposed = samples.front().gyro - state.bias.gyro};
  for (std::size_t i = samples.size() - 1; i > 0; --i) {
    const ImuSample& earlier = samples[i - 1];
    const ImuSample& later = samples[i];
    const double step_s = ToSeconds(later.t_ns - earlier.t_ns);
    const Quat half_back = Exp(((earlier.gyro + later.gyro) / 2 - state.bias.gyro) * (-step_s / 2));
    const Quat halfway = lag.R_imu_exposed * half_back;
    const Vec3 acceleration =
        halfway * Vec3((earlier.accel + later.accel) / 2 - state.bias.accel) + gravity_imu;
    const double since_exposure_s = ToSeconds(earlier.t_ns - exposed_ns) + step_s / 2;
    lag.mean_acceleration += acceleration * (2 * since_exposure_s * step_s / (lag_s * lag_s));
    lag.R_imu_exposed = halfway * half_back;
  }
  return lag;
}

}  // namespace

Pose FrameTiming::T_imu_exposed(int camera) const {
  if (lags.empty()) return {};
  const CameraLag& lag = lags[camera];
  return {lag.R_imu_exposed, (lag.mean_acceleration * (lag.lag_s / 2) - velocity_imu) * lag.lag_s};
}

FrameTiming FrameTiming::Of(int camera) const {
  if (lags.empty()) return *this;
  const CameraLag& lag = lags[camera];
  const Quat R_exposed_imu = lag.R_imu_exposed.conjugate();
  return {time_offset_s + lag.stamp_shift_s, lag.angular_velocity_exposed,
          R_exposed_imu * Vec3(velocity_imu - lag.mean_acceleration * lag.lag_s), age_s,
          R_exposed_imu * lag.mean_acceleration};
}

FrameTiming TimingOf(const NavState& state, const ImuSample& reading, double time_offset_s,
                     double age_s, CameraLags lags) {
  const Quat R_imu_world = state.T_world_imu.rotation.conjugate();
  return {time_offset_s,
          reading.gyro - state.bias.gyro,
          R_imu_world * state.v_world,
          age_s,
          reading.accel - state.bias.accel + R_imu_world * Vec3(0, 0, -kGravity),
          std::move(lags)};
}

CameraLags LagsOf(const TrackedFrame& tracks, const Calibration& calibration, const NavState& state,
                  const ImuBuffer& imu) {
  const auto lag_s = [&](int camera) {
    return ToSeconds(tracks.lags_ns[camera].value_or(0)) -
           calibration.cameras[camera].stamp_shift_s;
  };
  const int cameras = static_cast<int>(calibration.cameras.size());
  bool is_one_instant = true;
  for (int camera = 0; camera < cameras; ++camera)
    is_one_instant = is_one_instant && lag_s(camera) == 0;
  CameraLags lags;
  for (int camera = 0; !is_one_instant && camera < cameras; ++camera) {
    lags.push_back(IntegrateLag(lag_s(camera), state, imu));
    lags.back().stamp_shift_s = calibration.cameras[camera].stamp_shift_s;
  }
  return lags;
}

}  // namespace haltere
