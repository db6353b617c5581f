#include "haltere/factors/photometric.h"

#include <algorithm>
#include <cmath>

namespace haltere {
namespace {

constexpr double kPatchSpacingPx = 2 * kPatchReachPx / (kPatchSide - 1);

Vec2 PatchOffset(int index) {
  constexpr int kCentre = kPatchSide / 2;
  const int row = index / kPatchSide;
  return kPatchSpacingPx * Vec2(index % kPatchSide - kCentre, row - kCentre);
}

// The Catmull-Rom weights of four pixels in a row (first column) and their derivatives (second).
Mat<4, 2> CubicWeights(double t) {
  Mat<4, 2> weights;
  weights << t * (t * (2 - t) - 1), t * (4 - 3 * t) - 1,  //
      t * t * (3 * t - 5) + 2, t * (9 * t - 10),          //
      t * (t * (4 - 3 * t) + 1), t * (8 - 9 * t) + 1,     //
      t * t * (t - 1), t * (3 * t - 2);
  return weights / 2;
}

// Intensity and its gradient. Bicubic, since a bilinear gradient jumps from pixel to pixel.
Vec3 Interpolate(const Image& image, const Vec2& pixel) {
  const Vec2 inside = pixel.cwiseMax(-2).cwiseMin(Vec2(image.width + 1, image.height + 1));
  const int left = static_cast<int>(inside.x() + 2) - 2;
  const int top = static_cast<int>(inside.y() + 2) - 2;
  Mat<4> around;
  for (int y = 0; y < 4; ++y) {
    const std::uint8_t* row = image.Row(std::clamp(top + y - 1, 0, image.height - 1));
    for (int x = 0; x < 4; ++x) around(x, y) = row[std::clamp(left + x - 1, 0, image.width - 1)];
  }
  const Mat2 sums =
      CubicWeights(inside.x() - left).transpose() * around * CubicWeights(inside.y() - top);
  return {sums(0, 0), sums(1, 0), sums(0, 1)};
}

}  // namespace

PatchSamples SampleGreys(const Image& image, const Vec2& centre, const Mat2& warp) {
  PatchSamples samples;
  for (int i = 0; i < kPatchPixels; ++i)
    samples.row(i) = Interpolate(image, centre + warp * PatchOffset(i));
  return samples;
}

std::optional<PatchVector> SamplePatch(const Image& image, const Vec2& pixel) {
  if (pixel.minCoeff() < kPatchReachPx || pixel.x() + kPatchReachPx > image.width - 1 ||
      pixel.y() + kPatchReachPx > image.height - 1) {
    return std::nullopt;
  }
  PatchVector patch = SampleGreys(image, pixel, Mat2::Identity()).col(0);
  patch.array() -= patch.mean();
  if (patch.norm() < 1) return std::nullopt;
  return patch.normalized();
}

PatchSamples PhotometricResidual(const PatchMatch& match, const Vec2& pixel) {
  PatchSamples samples = SampleGreys(*match.image, pixel, match.warp);
  // Fitting offset and gain is a constant projection, so it applies to the gradients as well.
  for (int column = 0; column < 3; ++column) {
    auto values = samples.col(column);
    values.array() -= values.mean();
    values -= *match.anchor_patch * match.anchor_patch->dot(values);
  }
  return samples;
}

}  // namespace haltere
