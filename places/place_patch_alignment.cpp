#include "haltere/places/place_patch_alignment.h"

#include <algorithm>

#include "haltere/core/numerics.h"

namespace haltere {
namespace {

using PlacePatchVector = Eigen::Matrix<float, PlacePoint::kGreys, 1>;

// A patch with zero mean and unit norm, and its Jacobian by shift and warp, from which gain and
// offset are projected out.
struct AlignablePatch {
  explicit AlignablePatch(const PlacePoint& point) {
    constexpr int kSide = PlacePoint::kSide;
    PlacePatchGreys patch =
        Eigen::Map<const Eigen::Matrix<std::uint8_t, kSide, kSide>>(point.greys.data())
            .cast<float>();
    patch.array() -= patch.mean();
    patch.normalize();
    for (int y = 0; y < kSide; ++y) {
      for (int x = 0; x < kSide; ++x) {
        const Eigen::Array2i low = Eigen::Array2i(x - 1, y - 1).max(0);
        const Eigen::Array2i high = Eigen::Array2i(x + 1, y + 1).min(kSide - 1);
        const Eigen::Array2f slope = Eigen::Array2f(patch(high.x(), y) - patch(low.x(), y),
                                                    patch(x, high.y()) - patch(x, low.y())) /
                                     (high - low).cast<float>();
        const Eigen::Array2f offset = (Eigen::Array2i(x, y) - kSide / 2).cast<float>();
        jacobian.row(x + kSide * y) << slope.transpose(), offset.x() * slope.transpose(),
            offset.y() * slope.transpose();
      }
    }
    greys = patch.reshaped();
    for (auto column : jacobian.colwise()) {
      column.array() -= column.mean();
      column -= greys * greys.dot(column);
    }
    for (int i = 0; i < 6; ++i) {
      for (int j = 0; j <= i; ++j)
        hessian(i, j) = hessian(j, i) = jacobian.col(i).dot(jacobian.col(j));
    }
  }

  PlacePatchVector greys;
  Eigen::Matrix<float, PlacePoint::kGreys, 6> jacobian;
  Mat6 hessian;
};

}  // namespace

std::optional<FoundPatch> AlignPlacePatch(const PlacePoint& point, const Pyramid& pyramid,
                                          Vec2 pixel, Mat2 steps) {
  constexpr int kMostIterations = 12;
  constexpr double kNearSteps = 0.2;
  constexpr double kSettledSteps = 0.02;
  constexpr double kFarthestSteps = 4;
  constexpr double kLeastCorrelation = 0.9;
  // Holds what the patch does not show, such as the size of a plain corner.
  constexpr double kWarpDamping = 0.1;
  // A central difference understates a sharp patch's slope, so that a whole step would overshoot.
  constexpr double kStepShare = 0.8;
  AlignablePatch patch(point);
  patch.hessian.diagonal().tail<4>().array() += kWarpDamping;
  const Mat6 inverse = InverseOf(patch.hessian);
  const Mat2 shift_inverse = patch.hessian.topLeftCorner<2, 2>().inverse();
  const Vec2 start = pixel;
  const double step_px = std::sqrt(std::abs(steps.determinant()));
  bool is_near = false;
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    const std::optional<PlacePatchGreys> sampled = SamplePlacePatch(pyramid, pixel, steps);
    if (!sampled) return std::nullopt;
    const PlacePatchVector seen =
        (sampled->array() - sampled->mean()).matrix().normalized().reshaped();
    const double correlation = seen.dot(patch.greys);
    const Vec6 gradient = patch.jacobian.transpose().lazyProduct(seen).cast<double>();
    Vec6 step = Vec6::Zero();
    if (is_near) {
      step = kStepShare * inverse * gradient;
    } else {
      step.head<2>() = shift_inverse * gradient.head<2>();
    }
    steps *= (Mat2::Identity() + step.tail<4>().reshaped(2, 2)).inverse().eval();
    pixel -= steps * step.head<2>();
    if (!((pixel - start).norm() < kFarthestSteps * step_px)) return std::nullopt;
    if (is_near && step.head<2>().norm() < kSettledSteps) {
      if (correlation < kLeastCorrelation) return std::nullopt;
      // The misfit is smooth, so only some of the greys count as independent.
      constexpr double kIndependentGreys = 12;
      const double misfit = 2 * std::max(0.0, 1 - correlation) / kIndependentGreys;
      return FoundPatch{pixel,
                        step_px * std::sqrt(misfit * inverse.topLeftCorner<2, 2>().trace() / 2)};
    }
    is_near = is_near || step.norm() < kNearSteps;
    if (is_near && correlation < kLeastCorrelation / 2) return std::nullopt;
  }
  return std::nullopt;
}

}  // namespace haltere
