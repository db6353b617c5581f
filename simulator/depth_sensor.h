#pragma once

#include <cstdint>
#include <vector>

#include "haltere/simulator/random.h"
#include "haltere/simulator/simulator_options.h"

namespace haltere {

/// A track's depth as measured, or zero.
double MeasureDepthM(const SimulatedDepthOptions& options, double true_m, Random& random);

/// The same for an image taken `t_s` after the start, in millimetres. Holes come in patches, and at
/// an edge each pixel mixes the depths of both sides.
std::vector<std::uint16_t> MeasureDepthImage(const SimulatorOptions& options, double t_s, int width,
                                             const std::vector<float>& true_m);

}  // namespace haltere
