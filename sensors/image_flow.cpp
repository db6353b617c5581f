#include "haltere/sensors/image_flow.h"

#include <utility>

#include "haltere/core/quantile.h"

namespace haltere {

std::optional<double> ImageFlowPx(const std::vector<Feature>& before,
                                  const std::vector<Feature>& now) {
  constexpr std::size_t kFewestShared = 8;
  std::vector<double> distances;
  distances.reserve(now.size());
  for (const Feature& feature : now) {
    if (const Feature* then = FindFeature(before, feature.id))
      distances.push_back((feature.pixel - then->pixel).norm());
  }
  if (distances.size() < kFewestShared) return std::nullopt;
  return Quantile(std::move(distances), 0.75);
}

}  // namespace haltere
