#include "haltere/initialization/static_start.h"

#include "haltere/core/numerics.h"
#include "haltere/initialization/inertial/accel_bias_prior.h"

namespace haltere {

Initialization StartAtRest(const std::vector<TrackedFrame>& frames, TimeNs since_ns,
                           const ImuBuffer& imu, const Calibration& calibration) {
  const TimeNs offset_ns = ToNanoseconds(calibration.time_offset_s);
  const ImuSample mean = MeanReading(imu.Between(since_ns, frames.back().t_ns + offset_ns));
  NavState state;
  state.T_world_imu.rotation = RotationOntoZ(mean.accel);
  state.bias.gyro = mean.gyro;
  // Across gravity, a bias cannot be told from a tilt.
  state.bias.accel = mean.accel - kGravity * mean.accel.normalized();

  Initialization start{
      .calibration = calibration,
      .accel_bias_sigma_mps2 = AccelBiasSigma(calibration.imu_noise, state.bias.accel.norm()),
      .at_rest = true};
  for (const TrackedFrame& frame : frames) {
    state.t_ns = frame.t_ns + offset_ns;
    if (state.t_ns >= since_ns) start.frames.push_back({frame, state});
  }
  return start;
}

}  // namespace haltere
