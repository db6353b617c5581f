#include "haltere/estimator/first_track_noise.h"

#include <algorithm>

#include "haltere/sensors/track_memory.h"
#include "haltere/sensors/track_noise.h"

namespace haltere {

double FirstPixelSigmaPx(const OdometryOptions& options, const Initialization& initialization,
                         const ImuBuffer& imu, std::span<const PastView> path,
                         const Calibration& calibration, double assumed_px) {
  if (!options.sensors.track_noise) return options.noise.pixel_sigma_px;
  TrackMemory memory;
  for (const auto& [tracks, state] : initialization.frames) {
    memory.Remember(
        tracks, calibration,
        TimingOf(state, imu.At(state.t_ns), 0, 0, LagsOf(tracks, calibration, state, imu)));
  }
  return std::clamp(memory.Refit(path, calibration, assumed_px).value_or(assumed_px),
                    options.noise.pixel_sigma_px, LargestPixelSigmaPx(options.noise));
}

}  // namespace haltere
