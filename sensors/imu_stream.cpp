#include "haltere/sensors/imu_stream.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include <fmt/format.h>

#include "haltere/core/state.h"
#include "haltere/factors/imu_noise_power.h"

namespace haltere {

ImuStream::ImuStream(const SensorOptions& options, const NoiseOptions& noise,
                     const ImuNoise& stated)
    : options_(options), meter_(stated, noise) {}

bool ImuStream::Reach(TimeNs t_ns, FaultLog& log) {
  std::vector<ImuSample> steady;
  for (; !buffer_.Reaches(t_ns) && !queue_.empty(); queue_.pop_front()) {
    steady.clear();
    const bool replaced_stamps = clock_.replaces_stamps();
    if (options_.steady_clocks) {
      clock_.Add(queue_.front(), steady);
    } else {
      steady.push_back(queue_.front());
    }
    for (const ImuSample& sample : steady) Store(sample, log);
    if (clock_.replaces_stamps() && !replaced_stamps) {
      // What seemed to be gaps were the pauses between bursts.
      log.Retract(Fault::kImuGap);
      log.Explain(Fault::kImuStamps,
                  fmt::format("with {:.0f} Hz arriving in bursts of {:.2g}", 1 / clock_.period_s(),
                              clock_.samples_per_burst()));
    }
  }
  return buffer_.Reaches(t_ns);
}

void ImuStream::Store(const ImuSample& sample, FaultLog& log) {
  constexpr double kGapSteps = 3;
  constexpr double kStepMemory = 100;
  if (!buffer_.Empty()) {
    const TimeNs last_ns = buffer_.samples().back().t_ns;
    const double step_s = ToSeconds(sample.t_ns - last_ns);
    if (usual_step_s_ == 0) usual_step_s_ = step_s;
    if (step_s > std::max(kLongestRegularSpacingS, kGapSteps * usual_step_s_))
      log.Note(Fault::kImuGap, last_ns + 1, sample.t_ns);
    usual_step_s_ += (std::min(step_s, 2 * usual_step_s_) - usual_step_s_) / kStepMemory;
    if (clock_.replaces_stamps()) log.Note(Fault::kImuStamps, last_ns, sample.t_ns);
  }
  if (std::abs(sample.accel.norm() - kGravity) > kGravity) jolt_ns_ = sample.t_ns;
  meter_.Add(sample);
  if (options_.imu_faults) {
    revised_ = faults_.Add(sample, buffer_, log) || revised_;
  } else {
    buffer_.Add(sample);
  }
}

void ImuStream::Distrust(TimeNs begin_ns, TimeNs end_ns, const Vec6& error) {
  const double duration_s = ToSeconds(end_ns - begin_ns);
  ImuExtraVariance extra_variance;
  extra_variance << Vec3::Constant(error.tail<3>().squaredNorm() / duration_s),
      Vec3::Constant(3 * error.head<3>().squaredNorm() / std::pow(duration_s, 3));
  buffer_.AddExtraVariance(begin_ns, end_ns, extra_variance);
  revised_ = true;
}

bool ImuStream::JoltedBefore(TimeNs t_ns) const {
  return jolt_ns_ && ToSeconds(t_ns - *jolt_ns_) < 1;
}

}  // namespace haltere
