#pragma once

#include <optional>
#include <vector>

#include "haltere/feature_tracker/pyramid.h"
#include "haltere/feature_tracker/tracker_options.h"
#include "haltere/feature_tracker/warp.h"

namespace haltere {

struct FlowQuery {
  Vec2 from;
  Warp guess;  ///< Where an upright patch at `from` is expected in the other image.
};

/// For each query, the pixel that was found.
using FlowResults = std::vector<std::optional<Vec2>>;

/// Pyramidal Lucas-Kanade from level `levels - 1` down, whatever the change of brightness.
FlowResults NativeFlow(const Pyramid& from, const Pyramid& to,
                       const std::vector<FlowQuery>& queries, int levels);

/// The same by OpenCV, which assumes equal brightness and ignores the guess's linear part.
FlowResults OpenCvFlow(const Pyramid& from, const Pyramid& to,
                       const std::vector<FlowQuery>& queries, int levels);

/// By the method that `options` names.
FlowResults Flow(const TrackerOptions& options, const Pyramid& from, const Pyramid& to,
                 const std::vector<FlowQuery>& queries, int levels);

/// The same, keeping the results that lead back to where they came from.
FlowResults CheckedFlow(const TrackerOptions& options, const Pyramid& from, const Pyramid& to,
                        const std::vector<FlowQuery>& queries, int levels);

}  // namespace haltere
