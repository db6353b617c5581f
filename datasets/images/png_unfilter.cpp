// A pixel depends on its left and upper neighbours, so a row cannot be vectorized. But a diagonal
// can: lane r of a vector works on row r of a band, r pixels behind the top row.
#include "haltere/datasets/images/png_unfilter.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "haltere/datasets/images/png_unfilter.cpp"
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace haltere::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR || HWY_HAVE_SCALABLE || HWY_ARCH_ARM_A64 && HWY_TARGET < HWY_NEON

int UnfilterBands(const std::uint8_t* /*filtered*/, int /*width*/, int /*height*/,
                  std::uint8_t* /*pixels*/) {
  return 0;
}

#else

namespace hn = hwy::HWY_NAMESPACE;

constexpr std::ptrdiff_t kBandRows = 16;
using BandTag = hn::Full128<std::uint8_t>;
using BandVector = hn::Vec<BandTag>;
// Always made with "= {}": g++ cannot inline NEON vectors into the default constructor.
using BandBlock = std::array<BandVector, kBandRows>;

HWY_INLINE BandBlock InterleaveHalves(const BandBlock& block) {
  BandBlock mixed = {};
#pragma GCC unroll 8
  for (std::ptrdiff_t i = 0; i < kBandRows / 2; ++i) {
    mixed[2 * i] = hn::InterleaveLower(BandTag(), block[i], block[i + kBandRows / 2]);
    mixed[2 * i + 1] = hn::InterleaveUpper(BandTag(), block[i], block[i + kBandRows / 2]);
  }
  return mixed;
}

HWY_INLINE BandBlock Transposed(const BandBlock& block) {
  return InterleaveHalves(InterleaveHalves(InterleaveHalves(InterleaveHalves(block))));
}

/// The neighbour nearest to left + above - corner, without leaving eight bits.
HWY_INLINE BandVector PaethLanes(BandVector left, BandVector above, BandVector corner) {
  const BandVector low = hn::Min(left, above);
  const BandVector high = hn::Max(left, above);
  const BandVector rise = hn::SaturatedSub(corner, low);
  const BandVector fall = hn::SaturatedSub(high, corner);
  const auto takes_low = hn::Eq(hn::Min(fall, hn::SaturatedSub(rise, fall)), fall);
  const auto takes_high = hn::Eq(hn::Min(rise, hn::SaturatedSub(fall, rise)), rise);
  return hn::IfThenElse(takes_low, low, hn::IfThenElse(takes_high, high, corner));
}

/// Moves along a band one diagonal at a time.
class Wavefront {
 public:
  HWY_INLINE explicit Wavefront(BandVector filters)
      : is_average_(Is(filters, PngFilter::kAverage)),
        is_paeth_(Is(filters, PngFilter::kPaeth)),
        uses_left_(hn::Or(is_paeth_, Is(filters, PngFilter::kLeft))),
        uses_above_(hn::Or(is_paeth_, Is(filters, PngFilter::kAbove))),
        left_(hn::Zero(BandTag())),
        corner_(hn::Zero(BandTag())) {}

  HWY_INLINE BandVector Advance(BandVector differences, std::uint8_t above_band) {
    const BandTag d;
    const BandVector above =
        hn::CombineShiftRightBytes<kBandRows - 1>(d, left_, hn::Set(d, above_band));
    const BandVector average =
        hn::Sub(hn::AverageRound(left_, above), hn::And(hn::Xor(left_, above), hn::Set(d, 1)));
    // With its unused neighbours zeroed, Paeth's predictor is also the three simplest ones.
    const BandVector paeth = PaethLanes(hn::And(uses_left_, left_), hn::And(uses_above_, above),
                                        hn::And(is_paeth_, corner_));
    left_ = hn::Add(hn::Add(differences, hn::And(is_average_, average)), paeth);
    corner_ = above;
    return left_;
  }

 private:
  static HWY_INLINE BandVector Is(BandVector filters, PngFilter filter) {
    const BandTag d;
    return hn::VecFromMask(d, hn::Eq(filters, hn::Set(d, static_cast<std::uint8_t>(filter))));
  }

  BandVector is_average_, is_paeth_, uses_left_, uses_above_;
  BandVector left_, corner_;
};

/// Writes row r to `skewed + r * stride`, shifted right by r.
void UnfilterBand(const std::uint8_t* filtered, std::ptrdiff_t width, const std::uint8_t* above,
                  std::uint8_t* skewed, std::ptrdiff_t stride) {
  const BandTag d;
  std::array<std::uint8_t, kBandRows> filters;
  for (std::ptrdiff_t r = 0; r < kBandRows; ++r) filters[r] = filtered[r * (width + 1)];
  Wavefront wavefront(hn::LoadU(d, filters.data()));
  for (std::ptrdiff_t x = 0; x < width + kBandRows - 1; x += kBandRows) {
    BandBlock block = {};
    for (std::ptrdiff_t r = 0; r < kBandRows; ++r) {
      block[r] = hn::LoadU(d, filtered + r * (width + 1) + 1 + x - r);
      if (x == 0) block[r] = hn::IfThenZeroElse(hn::FirstN(d, r), block[r]);
    }
    block = Transposed(block);
    for (std::ptrdiff_t i = 0; i < kBandRows; ++i) {
      block[i] = wavefront.Advance(block[i], above[x + i]);
    }
    block = Transposed(block);
    for (std::ptrdiff_t r = 0; r < kBandRows; ++r) hn::StoreU(block[r], d, skewed + r * stride + x);
  }
}

/// Returns how many rows it did.
int UnfilterBands(const std::uint8_t* filtered, int width, int height, std::uint8_t* pixels) {
  const std::ptrdiff_t stride = width + 2 * kBandRows;
  std::vector<std::uint8_t> above(stride);
  std::vector<std::uint8_t> skewed(stride * kBandRows);
  std::ptrdiff_t y = 0;
  for (; y + kBandRows <= height; y += kBandRows) {
    UnfilterBand(filtered + y * (width + 1), width, above.data(), skewed.data(), stride);
    for (std::ptrdiff_t r = 0; r < kBandRows; ++r) {
      std::copy_n(&skewed[r * stride + r], width, pixels + (y + r) * width);
    }
    std::copy_n(pixels + (y + kBandRows - 1) * width, width, above.data());
  }
  return static_cast<int>(y);
}

#endif

}  // namespace haltere::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace haltere {
namespace {

HWY_EXPORT(UnfilterBands);

int PredictPngByte(PngFilter filter, int left, int above, int corner) {
  switch (filter) {
    case PngFilter::kNone:
      return 0;
    case PngFilter::kLeft:
      return left;
    case PngFilter::kAbove:
      return above;
    case PngFilter::kAverage:
      return (left + above) / 2;
    case PngFilter::kPaeth:
      break;
  }
  const int plane = left + above - corner;
  return std::min({left, above, corner},
                  [plane](int a, int b) { return std::abs(a - plane) < std::abs(b - plane); });
}

}  // namespace

void UnfilterGreyRows(const std::uint8_t* filtered, int width, int height, std::uint8_t* pixels) {
  const int rows_done = HWY_DYNAMIC_DISPATCH(UnfilterBands)(filtered, width, height, pixels);
  for (std::ptrdiff_t y = rows_done; y < height; ++y) {
    const std::uint8_t* source = filtered + y * (width + 1);
    const auto filter = static_cast<PngFilter>(source[0]);
    std::uint8_t* row = pixels + y * width;
    std::uint8_t left = 0;
    std::uint8_t corner = 0;
    for (int x = 0; x < width; ++x) {
      const std::uint8_t above = y > 0 ? row[x - width] : 0;
      left = static_cast<std::uint8_t>(source[1 + x] + PredictPngByte(filter, left, above, corner));
      row[x] = left;
      corner = above;
    }
  }
}

}  // namespace haltere
#endif
