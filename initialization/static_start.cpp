#include "haltere/initialization/static_start.h"

#include "haltere/core/numerics.h"
#include "haltere/initialization/inertial/accel_bias_prior.h"

namespace haltere {

ImuSample MeanReading(const ImuInterval& interval) {
  const std::vector<ImuSample>& samples = interval.samples;
  if (samples.size() == 1) return samples.front();
  const double duration_s = ToSeconds(samples.back().t_ns - samples.front().t_ns);
  ImuSample mean{samples.back().t_ns};
  for (std::size_t i = 1; i < samples.size(); ++i) {
    const double share = ToSeconds(samples[i].t_ns - samples[i - 1].t_ns) / duration_s;
    mean.gyro += (samples[i - 1].gyro + samples[i].gyro) * (share / 2);
    mean.accel += (samples[i - 1].accel + samples[i].accel) * (share / 2);
  }
  return mean;
}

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
