#include "haltere/feature_tracker/kernels/block_matching.h"

#include <algorithm>
#include <cmath>

#include "haltere/feature_tracker/kernels/patch_sampling.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "haltere/feature_tracker/kernels/block_matching.cpp"
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace haltere::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using BlockTag = hn::CappedTag<float, kBlockSide>;
using BlockVector = hn::Vec<BlockTag>;

constexpr float kBlockHalfSpan = (kBlockSide - 1) / 2.0F;
constexpr float kMinBlockEnergy = 0.01F * kBlockSize;  // Squared grey levels.
// Keeps the step along an edge small, relative to the mean curvature.
constexpr float kBlockDamping = 0.01F;

HWY_INLINE float Total(BlockVector v) { return hn::GetLane(hn::SumOfLanes(BlockTag(), v)); }

HWY_INLINE BlockVector LoadBetween(const std::uint16_t* pixels, BlockVector right_share) {
  const BlockTag d;
  const hn::RebindToSigned<BlockTag> di;
  const hn::Rebind<std::uint16_t, BlockTag> d_unit;
  const BlockVector left = hn::ConvertTo(d, hn::PromoteTo(di, hn::LoadU(d_unit, pixels)));
  const BlockVector right = hn::ConvertTo(d, hn::PromoteTo(di, hn::LoadU(d_unit, pixels + 1)));
  return hn::MulAdd(right_share, hn::Sub(right, left), left);
}

/// All pixels of an upright block share their interpolation weights, so it needs no gathers.
HWY_INLINE void SampleUpright(const Plane& plane, float x, float y, Block& block) {
  const BlockTag d;
  const float left =
      std::clamp(x - kBlockHalfSpan, -1.0F * kBlockSide, static_cast<float>(plane.width));
  const float top =
      std::clamp(y - kBlockHalfSpan, -1.0F * kBlockSide, static_cast<float>(plane.height));
  const BlockVector right_share = hn::Set(d, left - std::floor(left));
  const BlockVector lower_share = hn::Set(d, top - std::floor(top));
  const std::ptrdiff_t stride = plane.stride;
  const std::uint16_t* corner =
      plane.Row(static_cast<int>(std::floor(top))) + static_cast<int>(std::floor(left));
  for (std::size_t column = 0; column < kBlockSide; column += hn::Lanes(d)) {
    const std::uint16_t* pixels = corner + column;
    BlockVector upper = LoadBetween(pixels, right_share);
    for (std::size_t row = 0; row < kBlockSide; ++row) {
      pixels += stride;
      const BlockVector lower = LoadBetween(pixels, right_share);
      const BlockVector value = hn::MulAdd(lower_share, hn::Sub(lower, upper), upper);
      hn::StoreU(hn::Mul(value, hn::Set(d, Plane::kGreyPerUnit)), d,
                 &block[row * kBlockSide + column]);
      upper = lower;
    }
  }
}

constexpr Block BlockOffsets(int period) {
  Block offsets;
  for (int i = 0; i < kBlockSize; ++i) {
    const int index = i / period % kBlockSide;
    offsets[i] = static_cast<float>(index) - kBlockHalfSpan;
  }
  return offsets;
}

void SampleBlock(const Plane& plane, const PatchPlacement& at, Block& block) {
  static constexpr Block kU = BlockOffsets(1);
  static constexpr Block kV = BlockOffsets(kBlockSide);
  if (at.xu == 1 && at.xv == 0 && at.yu == 0 && at.yv == 1) {
    SampleUpright(plane, at.x, at.y, block);
  } else {
    SamplePatch(plane, at, kU, kV, block.data());
  }
}

HWY_INLINE float Dot(const Block& a, const Block& b) {
  const BlockTag d;
  BlockVector sum = hn::Zero(d);
  for (std::size_t i = 0; i < kBlockSize; i += hn::Lanes(d)) {
    sum = hn::MulAdd(hn::LoadU(d, &a[i]), hn::LoadU(d, &b[i]), sum);
  }
  return Total(sum);
}

/// sum = a_weight * a + b_weight * b
HWY_INLINE void Mix(float a_weight, const Block& a, float b_weight, const Block& b, Block& sum) {
  const BlockTag d;
  for (std::size_t i = 0; i < kBlockSize; i += hn::Lanes(d)) {
    const BlockVector part = hn::Mul(hn::Set(d, a_weight), hn::LoadU(d, &a[i]));
    hn::StoreU(hn::MulAdd(hn::Set(d, b_weight), hn::LoadU(d, &b[i]), part), d, &sum[i]);
  }
}

HWY_INLINE void RemoveMean(Block& block) {
  const BlockTag d;
  BlockVector sum = hn::Zero(d);
  for (std::size_t i = 0; i < kBlockSize; i += hn::Lanes(d)) {
    sum = hn::Add(sum, hn::LoadU(d, &block[i]));
  }
  const BlockVector mean = hn::Mul(hn::SumOfLanes(d, sum), hn::Set(d, 1.0F / kBlockSize));
  for (std::size_t i = 0; i < kBlockSize; i += hn::Lanes(d)) {
    hn::StoreU(hn::Sub(hn::LoadU(d, &block[i]), mean), d, &block[i]);
  }
}

/// The derivative along (u, v), less what a change of gain and offset would explain as well.
Block ShapeGradient(const Plane& plane, const PatchPlacement& at, float u, float v,
                    const Block& shape, float inverse_norm) {
  Block gradient;
  Block behind;
  SampleBlock(plane, at.Shifted(u / 2, v / 2), gradient);
  SampleBlock(plane, at.Shifted(-u / 2, -v / 2), behind);
  Mix(inverse_norm, gradient, -inverse_norm, behind, gradient);
  RemoveMean(gradient);
  Mix(1, gradient, -Dot(gradient, shape), shape, gradient);
  return gradient;
}

bool MakeBlockTemplateKernel(const Plane& plane, const PatchPlacement& at, BlockTemplate& result) {
  Block& shape = result.shape;
  SampleBlock(plane, at, shape);
  RemoveMean(shape);
  const float energy = Dot(shape, shape);
  if (energy < kMinBlockEnergy) return false;
  const float inverse_norm = 1 / std::sqrt(energy);
  Mix(inverse_norm, shape, 0, shape, shape);
  const Block along_u = ShapeGradient(plane, at, 1, 0, shape, inverse_norm);
  const Block along_v = ShapeGradient(plane, at, 0, 1, shape, inverse_norm);
  float uu = Dot(along_u, along_u);
  float vv = Dot(along_v, along_v);
  const float uv = Dot(along_u, along_v);
  const float damping = kBlockDamping * (uu + vv) / 2 + 1e-4F;
  uu += damping;
  vv += damping;
  const float inverse_determinant = 1 / (uu * vv - uv * uv);
  Mix(vv * inverse_determinant, along_u, -uv * inverse_determinant, along_v, result.step_x);
  Mix(-uv * inverse_determinant, along_u, uu * inverse_determinant, along_v, result.step_y);
  return true;
}

BlockMatch MatchBlockKernel(const BlockTemplate& wanted, const Plane& plane, float x, float y) {
  Block block;
  SampleUpright(plane, x, y, block);
  RemoveMean(block);
  const float energy = Dot(block, block);
  if (energy < kMinBlockEnergy) return {};
  const float inverse_norm = 1 / std::sqrt(energy);
  return {inverse_norm * Dot(wanted.shape, block), -inverse_norm * Dot(wanted.step_x, block),
          -inverse_norm * Dot(wanted.step_y, block)};
}

}  // namespace haltere::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace haltere {

HWY_EXPORT(MakeBlockTemplateKernel);
HWY_EXPORT(MatchBlockKernel);

bool MakeBlockTemplate(const Plane& plane, const PatchPlacement& placement, BlockTemplate& result) {
  return HWY_DYNAMIC_DISPATCH(MakeBlockTemplateKernel)(plane, placement, result);
}

BlockMatch MatchBlock(const BlockTemplate& wanted, const Plane& plane, float x, float y) {
  return HWY_DYNAMIC_DISPATCH(MatchBlockKernel)(wanted, plane, x, y);
}

}  // namespace haltere
#endif
