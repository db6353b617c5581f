#include "haltere/estimator/map/patch_alignment.h"

#include <algorithm>

#include "haltere/estimator/map/colour_sampling.h"
#include "haltere/estimator/map/coloured_point.h"

namespace haltere {
namespace {

// The image under the patch: its two gradients and its grey, each less its mean.
using ShiftedSamples = Eigen::Matrix<double, Eigen::Dynamic, 3>;

ShiftedSamples SampleShifted(const std::vector<ExpectedGrey>& patch, const Image& image,
                             const Vec2& shift_px) {
  ShiftedSamples samples(patch.size(), 3);
  for (Eigen::Index i = 0; i < samples.rows(); ++i) {
    const ColourSample seen = SampleColour(image, (patch[i].pixel + shift_px).cast<float>());
    samples.row(i) << Luma(seen.d_pixel.col(0)), Luma(seen.d_pixel.col(1)), Luma(seen.rgb);
  }
  samples.rowwise() -= samples.colwise().mean().eval();
  return samples;
}

// The whole shift with the highest correlation, if it stands out.
std::optional<Vec2> SearchShift(const std::vector<ExpectedGrey>& patch, const VecX& stored,
                                const Image& image, int radius_px) {
  constexpr double kLeastCorrelation = 0.6;
  constexpr double kSamePeakPx = 3;
  constexpr double kRivalMisfitRatio = 1.3;
  std::vector<std::pair<double, Vec2>> misfits;
  for (int y = -radius_px; y <= radius_px; ++y) {
    for (int x = -radius_px; x <= radius_px; ++x) {
      const VecX seen = SampleShifted(patch, image, Vec2(x, y)).col(2);
      misfits.emplace_back(1 - seen.normalized().dot(stored), Vec2(x, y));
    }
  }
  const auto best = std::ranges::min_element(misfits, {}, &std::pair<double, Vec2>::first);
  const bool has_rival = std::ranges::any_of(misfits, [&](const auto& other) {
    return other.first < kRivalMisfitRatio * best->first &&
           (other.second - best->second).norm() > kSamePeakPx;
  });
  if (has_rival || best->first > 1 - kLeastCorrelation ||
      best->second.cwiseAbs().maxCoeff() == radius_px) {
    return std::nullopt;
  }
  return best->second;
}

}  // namespace

int SearchRadiusPx(double projection_sigma_px) {
  constexpr double kFarthestPx = 16;
  return static_cast<int>(std::min(kFarthestPx, 3 * projection_sigma_px + 3));
}

std::optional<PatchShift> AlignPatch(const std::vector<ExpectedGrey>& patch, const Image& image,
                                     double projection_sigma_px) {
  constexpr std::size_t kFewestSamples = 30;
  constexpr int kIterations = 5;
  if (patch.size() < kFewestSamples) return std::nullopt;
  VecX stored(patch.size());
  std::ranges::transform(patch, stored.begin(), &ExpectedGrey::grey);
  stored = (stored.array() - stored.mean()).matrix().normalized();
  const std::optional<Vec2> start =
      SearchShift(patch, stored, image, SearchRadiusPx(projection_sigma_px));
  if (!start) return std::nullopt;

  PatchShift found{*start};
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    const ShiftedSamples samples = SampleShifted(patch, image, found.shift_px);
    // Gauss-Newton on the distance between the two unit vectors.
    const double contrast = samples.col(2).norm();
    const VecX seen = samples.col(2) / contrast;
    ShiftedSamples terms = samples / contrast;
    for (int axis = 0; axis < 2; ++axis) terms.col(axis) -= seen * seen.dot(terms.col(axis));
    terms.col(2) -= stored;
    const Mat3 sums = terms.transpose().lazyProduct(terms);
    const Mat2 inverse = sums.topLeftCorner<2, 2>().inverse();
    found.shift_px -= inverse * sums.topRightCorner<2, 1>();
    // Neighbouring samples err alike.
    constexpr double kSamplesPerError = 4;
    found.covariance = inverse * kSamplesPerError * sums(2, 2) / static_cast<double>(patch.size());
    if (!((found.shift_px - *start).norm() < 2)) return std::nullopt;
  }
  return found;
}

}  // namespace haltere
