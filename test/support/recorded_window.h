#pragma once

#include <vector>

#include "haltere/estimator/window/window_backend.h"
#include "haltere/factors/rest_factor.h"
#include "haltere/simulator/simulator.h"

namespace haltere {

struct RecordedWindow {
  Bundle window;
  WindowPrior prior;
};

/// The window at the end of a simulated sequence, started from the first second's true states.
inline RecordedWindow RecordWindow(const Simulator& simulator,
                                   const std::vector<TrackedFrame>& frames,
                                   const OdometryOptions& options) {
  constexpr TimeNs kFirstSecondEndNs = kSimulationStartNs + 1'000'000'000;
  ImuBuffer imu;
  for (const ImuSample& sample : simulator.imu()) imu.Add(sample);
  Initialization start{.calibration = simulator.calibration(),
                       .at_rest = simulator.options().motion == SimulatedMotion::kRest};
  std::size_t next = 0;
  for (; frames[next].t_ns < kFirstSecondEndNs; next += 2) {
    start.frames.push_back({frames[next], simulator.TrueState(frames[next].t_ns)});
  }
  WindowBackend backend(options, start, imu);
  for (; next < frames.size(); ++next) {
    backend.Process({{frames[next], frames[next].t_ns, start.calibration.imu_noise,
                      backend.window().settings.pixel_sigma_px,
                      start.at_rest ? std::optional(kFirmestRestMps) : std::nullopt},
                     imu});
  }
  backend.DoChores();
  return {backend.window(), backend.prior()};
}

}  // namespace haltere
