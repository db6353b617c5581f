#include "haltere/simulator/sensor_faults.h"

#include <algorithm>

#include "haltere/simulator/random.h"

namespace haltere {

void SpoilImu(const SimulatedImuOptions& options, TimeNs start_ns,
              std::vector<ImuSample>& samples) {
  constexpr TimeNs kDeliveryNs = 2'000;
  const double range = options.accel_range_mps2;
  const auto burst = static_cast<std::size_t>(options.burst);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    ImuSample& sample = samples[i];
    if (range > 0) sample.accel = sample.accel.cwiseMax(-range).cwiseMin(range);
    if (i > 0 && options.held.Contains(ToSeconds(sample.t_ns - start_ns))) {
      sample = {sample.t_ns, samples[i - 1].gyro, samples[i - 1].accel};
    }
    const std::size_t last = std::min(i - i % burst + burst, samples.size()) - 1;
    sample.t_ns = samples[last].t_ns - static_cast<TimeNs>(last - i) * kDeliveryNs;
  }
}

void AddFixedFeatures(const SimulatorOptions& options, const CameraModel& model, TrackId first_id,
                      std::vector<TrackedFrame>& frames) {
  Random random(options.seed, RandomStream::kFixedFeatures);
  for (int i = 0; i < options.tracks.fixed_count; ++i) {
    const Vec2 spot{random.Uniform(0.05, 0.95) * model.width(),
                    random.Uniform(0.75, 0.95) * model.height()};
    for (TrackedFrame& frame : frames) {
      if (!frame.lags_ns[0]) continue;
      frame.features[0].push_back(
          {first_id + i, spot + options.tracks.pixel_noise_px * random.NormalVector<2>()});
    }
  }
}

}  // namespace haltere
