#pragma once

#include <vector>

#include "haltere/core/measurements.h"
#include "haltere/simulator/simulator_options.h"

namespace haltere {

// What drivers and rigs do to sound measurements.

/// Clips and holds the readings, and stamps them in bursts.
void SpoilImu(const SimulatedImuOptions& options, TimeNs start_ns, std::vector<ImuSample>& samples);

/// Adds the features that are fixed in the first camera's image, with ids from `first_id` on.
void AddFixedFeatures(const SimulatorOptions& options, const CameraModel& model, TrackId first_id,
                      std::vector<TrackedFrame>& frames);

}  // namespace haltere
