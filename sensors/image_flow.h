#pragma once

#include <optional>
#include <vector>

#include "haltere/core/measurements.h"

namespace haltere {

/// How far one camera's features moved: the upper quartile, so that still things in the view do not
/// count. Empty if few are in both.
std::optional<double> ImageFlowPx(const std::vector<Feature>& before,
                                  const std::vector<Feature>& now);

}  // namespace haltere
