#include "haltere/feature_tracker/kernels/smoothing.h"

#include <algorithm>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "haltere/feature_tracker/kernels/smoothing.cpp"
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace haltere::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// A row's last vector may reach into the border, but no farther.
using UnitTag = hn::CappedTag<std::uint16_t, Plane::kBorder>;
using UnitVector = hn::Vec<UnitTag>;

HWY_INLINE UnitVector Binomial(UnitVector before, UnitVector centre, UnitVector after) {
  return hn::Add(hn::Add(before, after), hn::Add(centre, centre));
}

void SmoothImageKernel(const Image& image, const Plane& smooth) {
  const UnitTag d;
  const hn::Rebind<std::uint8_t, UnitTag> d_byte;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const int width = image.width;
  std::vector<std::uint16_t> buffer(width + 2 * Plane::kBorder);
  std::uint16_t* sums = &buffer[1];
  for (int y = 0; y < image.height; ++y) {
    const std::uint8_t* above = image.Row(std::max(y - 1, 0));
    const std::uint8_t* row = image.Row(y);
    const std::uint8_t* below = image.Row(std::min(y + 1, image.height - 1));
    int x = 0;
    for (; x + lanes <= width; x += lanes) {
      hn::StoreU(Binomial(hn::PromoteTo(d, hn::LoadU(d_byte, above + x)),
                          hn::PromoteTo(d, hn::LoadU(d_byte, row + x)),
                          hn::PromoteTo(d, hn::LoadU(d_byte, below + x))),
                 d, sums + x);
    }
    for (; x < width; ++x) sums[x] = static_cast<std::uint16_t>(above[x] + 2 * row[x] + below[x]);
    sums[-1] = sums[0];
    sums[width] = sums[width - 1];
    std::uint16_t* out = smooth.Row(y);
    for (x = 0; x < width; x += lanes) {
      hn::StoreU(
          Binomial(hn::LoadU(d, sums + x - 1), hn::LoadU(d, sums + x), hn::LoadU(d, sums + x + 1)),
          d, out + x);
    }
  }
}

void HalvePlaneKernel(const Plane& full, const Plane& half) {
  const UnitTag d;
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(d));
  const std::ptrdiff_t stride = full.stride;
  const std::ptrdiff_t columns = full.width + 2;
  const std::ptrdiff_t half_width = half.width;
  std::vector<std::uint16_t> buffer(full.width + 3 * Plane::kBorder);
  std::uint16_t* sums = buffer.data();  // From column -1.
  for (int y = 0; y < half.height; ++y) {
    const std::uint16_t* row = full.Row(2 * y) - 1;
    for (std::ptrdiff_t x = 0; x < columns; x += lanes) {
      hn::StoreU(Binomial(hn::LoadU(d, row + x - stride), hn::LoadU(d, row + x),
                          hn::LoadU(d, row + x + stride)),
                 d, sums + x);
    }
    std::uint16_t* out = half.Row(y);
    for (std::ptrdiff_t x = 0; x < half_width; x += lanes) {
#if HWY_MAJOR == 0  // It cannot load interleaved lanes.
      for (int i = x; i < x + static_cast<int>(hn::Lanes(d)); ++i)
        out[i] = (sums[2 * i] + 2 * sums[2 * i + 1] + sums[2 * i + 2] + 8) >> 4;
#else
      UnitVector left;
      UnitVector centre;
      UnitVector right;
      hn::LoadInterleaved2(d, sums + 2 * x, left, centre);
      hn::LoadInterleaved2(d, sums + 2 * x + 1, centre, right);
      const UnitVector rounded = hn::Add(Binomial(left, centre, right), hn::Set(d, 8));
      hn::StoreU(hn::ShiftRight<4>(rounded), d, out + x);
#endif
    }
  }
}

}  // namespace haltere::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace haltere {

HWY_EXPORT(SmoothImageKernel);
HWY_EXPORT(HalvePlaneKernel);

void SmoothImage(const Image& image, const Plane& smooth) {
  HWY_DYNAMIC_DISPATCH(SmoothImageKernel)(image, smooth);
}

void HalvePlane(const Plane& full, const Plane& half) {
  HWY_DYNAMIC_DISPATCH(HalvePlaneKernel)(full, half);
}

}  // namespace haltere
#endif
