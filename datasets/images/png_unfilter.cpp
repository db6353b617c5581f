// A pixel depends on its left and upper neighbours, so a row cannot be vectorized. But a diagonal
// can: lane r of a vector works on row r of a band, r pixels behind the top row. A vector of
// 32 lanes holds two bands, of which the lower one lags by two more blocks of 16 pixels.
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
using BandTag = hn::CappedTag<std::uint8_t, 2 * kBandRows>;
using BandVector = hn::Vec<BandTag>;
constexpr std::ptrdiff_t kRows = hn::MaxLanes(BandTag());
constexpr std::ptrdiff_t kLag = 2 * (kRows - kBandRows);
// Always made with "= {}": g++ cannot inline NEON vectors into the default constructor.
using BandBlock = std::array<BandVector, kBandRows>;

template <typename Tag>
HWY_INLINE BandVector LoadBands(Tag tag, const std::uint8_t* upper, const std::uint8_t* lower) {
  if constexpr (hn::MaxLanes(Tag()) == kBandRows) {
    return hn::LoadU(tag, upper);
  } else {
    return hn::Combine(tag, hn::LoadU(hn::Half<Tag>(), lower), hn::LoadU(hn::Half<Tag>(), upper));
  }
}

template <typename Tag>
HWY_INLINE void StoreBands(hn::Vec<Tag> bands, Tag tag, std::uint8_t* upper, std::uint8_t* lower) {
  if constexpr (hn::MaxLanes(Tag()) == kBandRows) {
    hn::StoreU(bands, tag, upper);
  } else {
    const hn::Half<Tag> half;
    hn::StoreU(hn::LowerHalf(half, bands), half, upper);
    hn::StoreU(hn::UpperHalf(half, bands), half, lower);
  }
}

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

  /// The last lane of each band in `above_band` has the pixel above that band's top row.
  HWY_INLINE BandVector Advance(BandVector differences, BandVector above_band) {
    const BandTag d;
    const BandVector above = hn::CombineShiftRightBytes<kBandRows - 1>(d, left_, above_band);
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

/// How many pixels a row is behind the top one.
constexpr std::ptrdiff_t DelayOf(std::ptrdiff_t row) {
  return row % kBandRows + row / kBandRows * kLag;
}

/// Writes row r to `skewed + r * stride`, shifted right by its delay.
void UnfilterRows(const std::uint8_t* filtered, std::ptrdiff_t width, const std::uint8_t* above,
                  std::uint8_t* skewed, std::ptrdiff_t stride) {
  const BandTag d;
  constexpr std::ptrdiff_t kLower = kRows - kBandRows;  // The last band's first row.
  std::array<std::uint8_t, kRows> filters;
  std::array<std::uint8_t, kRows> delays;
  for (std::ptrdiff_t r = 0; r < kRows; ++r) {
    filters[r] = filtered[r * (width + 1)];
    delays[r] = DelayOf(r);
  }
  Wavefront wavefront(hn::LoadU(d, filters.data()));
  for (std::ptrdiff_t x = 0; x < width + DelayOf(kRows - 1); x += kBandRows) {
    const auto source = [&](std::ptrdiff_t r) {
      return filtered + r * (width + 1) + 1 + x - DelayOf(r);
    };
    BandBlock block = {};
#pragma GCC unroll 16
    for (std::ptrdiff_t r = 0; r < kBandRows; ++r)
      block[r] = LoadBands(d, source(r), source(kLower + r));
    block = Transposed(block);
    // Zeros keep a row that has not begun as it is.
    for (std::ptrdiff_t i = 0; i < kBandRows && x + i < DelayOf(kRows - 1); ++i) {
      const BandVector to_wait = hn::SaturatedSub(hn::LoadU(d, delays.data()), hn::Set(d, x + i));
      block[i] = hn::IfThenElseZero(hn::Eq(to_wait, hn::Zero(d)), block[i]);
    }
    const BandVector aboves =
        LoadBands(d, above + x, skewed + (kBandRows - 1) * (stride + 1) + x - kLag);
#pragma GCC unroll 16
    for (std::ptrdiff_t i = 0; i < kBandRows; ++i)
      block[i] = wavefront.Advance(block[i], hn::TableLookupBytes(aboves, hn::Set(d, i)));
    block = Transposed(block);
#pragma GCC unroll 16
    for (std::ptrdiff_t r = 0; r < kBandRows; ++r)
      StoreBands(block[r], d, skewed + r * stride + x, skewed + (kLower + r) * stride + x);
  }
}

/// Returns how many rows it did.
int UnfilterBands(const std::uint8_t* filtered, int width, int height, std::uint8_t* pixels) {
  if (std::min(width, height) < kRows) return 0;
  // The end of each row is never written, and gives the next one zeros on its left.
  const std::ptrdiff_t stride = width + 2 * (kBandRows + kLag);
  std::vector<std::uint8_t> above(stride);
  std::vector<std::uint8_t> skewed(stride * kRows);
  for (std::ptrdiff_t done = 0; done < height; done += kRows) {
    const std::ptrdiff_t y = std::min(done, height - kRows);  // The last time, some rows again.
    if (y > 0) std::copy_n(pixels + (y - 1) * width, width, above.data());
    UnfilterRows(filtered + y * (width + 1), width, above.data(), skewed.data(), stride);
    for (std::ptrdiff_t r = 0; r < kRows; ++r)
      std::copy_n(&skewed[r * stride + DelayOf(r)], width, pixels + (y + r) * width);
  }
  return height;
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
