#include "haltere/feature_tracker/kernels/corner_scores.h"

#include <algorithm>
#include <array>
#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "haltere/feature_tracker/kernels/corner_scores.cpp"
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace haltere::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using TileTag = hn::CappedTag<float, 8>;
using TileVector = hn::Vec<TileTag>;

// Scores need two more pixels of gradients on each side, and maxima one more of scores.
constexpr int kTileApron = 3;
// The mean squared gradient above which errors of the patch model outweigh the sensor's noise.
constexpr float kContrastKnee = kCornerScoreLimit;
constexpr int kTileColumns = kCornerTileSide + 8;
constexpr int kTileRows = kCornerTileSide + 2 * kTileApron;
using TileArray = std::array<float, static_cast<std::size_t>(kTileColumns) * (kTileRows + 1)>;

struct GradientProducts {
  TileArray xx, xy, yy;
};

HWY_INLINE TileVector Difference(const std::uint16_t* centre, std::ptrdiff_t step) {
  const hn::RebindToSigned<TileTag> di;
  const hn::Rebind<std::uint16_t, TileTag> d_unit;
  return hn::ConvertTo(TileTag(), hn::Sub(hn::PromoteTo(di, hn::LoadU(d_unit, centre + step)),
                                          hn::PromoteTo(di, hn::LoadU(d_unit, centre - step))));
}

void MultiplyGradients(Plane plane, int left, int top, int rows, GradientProducts& products) {
  const TileTag d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  for (int y = 0; y < rows; ++y) {
    const std::uint16_t* row = plane.Row(top + y);
    for (int x = 0; x < kTileColumns; x += lanes) {
      // Columns far past the edge reach no result, and must not be read.
      const std::uint16_t* centre = row + std::min(left + x, plane.width + kTileApron);
      const TileVector along_x = Difference(centre, 1);
      const TileVector along_y = Difference(centre, plane.stride);
      const int i = y * kTileColumns + x;
      hn::StoreU(hn::Mul(along_x, along_x), d, &products.xx[i]);
      hn::StoreU(hn::Mul(along_x, along_y), d, &products.xy[i]);
      hn::StoreU(hn::Mul(along_y, along_y), d, &products.yy[i]);
    }
  }
}

/// Filters in place with the weights (1 2 3 2 1); a sum takes the place of its first term.
HWY_INLINE void SumWindow(TileArray& values, std::ptrdiff_t step, int rows) {
  const TileTag d;
  const float* end = &values[static_cast<std::size_t>(rows) * kTileColumns];
  for (float* at = values.data(); at < end; at += hn::Lanes(d)) {
    const TileVector outer = hn::Add(hn::LoadU(d, at), hn::LoadU(d, at + 4 * step));
    const TileVector inner = hn::Add(hn::LoadU(d, at + step), hn::LoadU(d, at + 3 * step));
    const TileVector centre = hn::LoadU(d, at + 2 * step);
    hn::StoreU(hn::MulAdd(hn::Set(d, 3), centre, hn::MulAdd(hn::Set(d, 2), inner, outer)), d, at);
  }
}

void ScoreCorners(const GradientProducts& sums, int rows, TileArray& scores) {
  // Differences span two pixels, the weights add up to 81, and eigenvalues are (trace +- root) / 2.
  constexpr float kScale = Plane::kGreyPerUnit * Plane::kGreyPerUnit / (4 * 81 * 2);
  const TileTag d;
  for (int i = 0; i < rows * kTileColumns; i += static_cast<int>(hn::Lanes(d))) {
    const TileVector xx = hn::LoadU(d, &sums.xx[i]);
    const TileVector yy = hn::LoadU(d, &sums.yy[i]);
    const TileVector twice_xy = hn::Mul(hn::Set(d, 2), hn::LoadU(d, &sums.xy[i]));
    const TileVector gap = hn::Sub(xx, yy);
    const TileVector root = hn::Sqrt(hn::MulAdd(gap, gap, hn::Mul(twice_xy, twice_xy)));
    const TileVector smaller = hn::Mul(hn::Set(d, kScale), hn::Sub(hn::Add(xx, yy), root));
    const TileVector noise =
        hn::MulAdd(hn::Set(d, kScale / kContrastKnee), hn::Add(xx, yy), hn::Set(d, 1));
    hn::StoreU(hn::Div(smaller, noise), d, &scores[i]);
  }
}

HWY_INLINE TileVector MaxOfThree(const float* centre) {
  const TileTag d;
  return hn::Max(hn::Max(hn::LoadU(d, centre - 1), hn::LoadU(d, centre)), hn::LoadU(d, centre + 1));
}

void FindCornersKernel(const Plane& plane, int left, int top, float min_score,
                       std::vector<Corner>& corners) {
  const TileTag d;
  const int width = std::min(kCornerTileSide, plane.width - left);
  const int height = std::min(kCornerTileSide, plane.height - top);
  GradientProducts products;
  MultiplyGradients(plane, left - kTileApron, top - kTileApron, height + 2 * kTileApron, products);
  for (TileArray* values : {&products.xx, &products.xy, &products.yy}) {
    SumWindow(*values, kTileColumns, height + 2);
    SumWindow(*values, 1, height + 2);
  }
  TileArray scores;
  ScoreCorners(products, height + 2, scores);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; x += static_cast<int>(hn::Lanes(d))) {
      const float* at = &scores[(y + 1) * kTileColumns + x + 1];
      const TileVector bar = hn::Max(hn::Max(MaxOfThree(at - kTileColumns), MaxOfThree(at)),
                                     hn::Max(MaxOfThree(at + kTileColumns), hn::Set(d, min_score)));
      std::array<std::uint8_t, 8> peaks;
      hn::StoreMaskBits(d, hn::Ge(hn::LoadU(d, at), bar), peaks.data());
      for (unsigned bits = peaks[0]; bits != 0; bits &= bits - 1) {
        const int lane = std::countr_zero(bits);
        if (x + lane < width) corners.push_back({left + x + lane, top + y, at[lane]});
      }
    }
  }
}

}  // namespace haltere::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace haltere {

HWY_EXPORT(FindCornersKernel);

void FindCorners(const Plane& plane, int left, int top, float min_score,
                 std::vector<Corner>& corners) {
  HWY_DYNAMIC_DISPATCH(FindCornersKernel)(plane, left, top, min_score, corners);
}

}  // namespace haltere
#endif
