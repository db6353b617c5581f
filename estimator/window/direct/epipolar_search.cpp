#include "haltere/estimator/window/direct/epipolar_search.h"

#include <algorithm>
#include <vector>

namespace haltere {

std::optional<PatchMinimum> SearchEpipolarCurve(const PatchPlacer& place, double inverse_depth,
                                                double inverse_depth_sigma) {
  constexpr double kStepPx = 2;
  constexpr int kMostSteps = 60;
  constexpr double kRivalCostRatio = 2;
  const std::optional<PlacedPatch> expected = place(inverse_depth);
  if (!expected) return std::nullopt;
  const double nudge = inverse_depth_sigma / 100;
  const std::optional<PlacedPatch> nearer = place(inverse_depth + nudge);
  if (!nearer) return std::nullopt;

  // Only the motion across the patch's edge counts.
  const Mat<kPatchSide> greys = expected->patch.greys.reshaped(kPatchSide, kPatchSide);
  constexpr int kInner = kPatchSide - 1;
  const Vec2 motion = expected->patch.warp.inverse() * (nearer->pixel - expected->pixel) / nudge;
  const Mat<kInner> falling =
      greys.bottomRightCorner<kInner, kInner>() - greys.topLeftCorner<kInner, kInner>();
  const Mat<kInner> rising =
      greys.bottomLeftCorner<kInner, kInner>() - greys.topRightCorner<kInner, kInner>();
  const double pixels_per_inverse_depth =
      (motion.x() * (falling + rising) + motion.y() * (falling - rising)).norm() /
      std::hypot((falling + rising).norm(), (falling - rising).norm());
  const double lowest = std::max(0.0, inverse_depth - 3 * inverse_depth_sigma);
  const double span = inverse_depth + 3 * inverse_depth_sigma - lowest;
  const double steps = std::ceil(span * pixels_per_inverse_depth / kStepPx);
  if (!(steps <= kMostSteps)) return std::nullopt;
  if (steps <= 2) return FitPatch(expected->patch, expected->pixel);

  std::vector<double> costs(static_cast<std::size_t>(steps) + 1, HUGE_VAL);
  const auto place_step = [&](std::ptrdiff_t i) {
    return place(lowest + span * static_cast<double>(i) / steps);
  };
  for (std::ptrdiff_t i = 0; i < std::ssize(costs); ++i) {
    if (const std::optional<PlacedPatch> placed = place_step(i))
      costs[i] = ExposedResidual(placed->patch, placed->pixel).col(0).squaredNorm();
  }
  const std::ptrdiff_t best = std::ranges::min_element(costs) - costs.begin();
  for (std::ptrdiff_t i = 0; i < std::ssize(costs); ++i) {
    if (std::abs(i - best) > 2 && costs[i] < kRivalCostRatio * costs[best]) return std::nullopt;
  }
  const std::optional<PlacedPatch> found = place_step(best);
  return found ? FitPatch(found->patch, found->pixel) : std::nullopt;
}

}  // namespace haltere
