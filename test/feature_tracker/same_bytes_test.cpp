#include <cmath>
#include <random>

#include <gtest/gtest.h>

#include "haltere/feature_tracker/feature_tracker.h"
#include "haltere/feature_tracker/kernels/patch_sampling.h"

#include "support/simd_targets.h"
#include "support/wave_texture.h"

namespace haltere {
namespace {

TEST(SameBytes, NoX86TargetWiderThanAvx2IsBuilt) {
  // Highway gives the wider targets the lower bits.
  EXPECT_EQ(HWY_TARGETS & (HWY_AVX2 - 1), 0);
}

TEST(SameBytes, DotRowsSumsEightLanesInAFixedOrder) {
  if ((hwy::SupportedTargets() & HWY_AVX2) == 0) GTEST_SKIP() << "the processor has no AVX2";
  constexpr std::size_t kSize = 3 * static_cast<std::size_t>(kPatchSizeMultiple);
  std::mt19937 random(1);
  std::vector<float> values(5 * kSize);
  for (float& value : values) value = std::normal_distribution<float>()(random);
  const float* rows = &values[kSize];

  std::array<float, 4> expected;
  for (std::size_t row = 0; row < expected.size(); ++row) {
    std::array<float, 8> lanes = {};
    for (std::size_t i = 0; i < kSize; ++i) {
      lanes[i % 8] = std::fma(rows[row * kSize + i], values[i], lanes[i % 8]);
    }
    for (std::size_t half = 4; half > 0; half /= 2) {
      for (std::size_t i = 0; i < half; ++i) lanes[i] += lanes[i + half];
    }
    expected[row] = lanes[0];
  }
  ForEachFmaTarget([&] {
    std::array<float, 4> products;
    DotRows(rows, std::span(values).first(kSize), products);
    EXPECT_EQ(products, expected);
  });
}

// Tracking runs through every kernel of the front end.
TEST(SameBytes, TracksAreTheSameOnEveryTargetWithFma) {
  const auto track = [] {
    FeatureTracker tracker({},
                           {{{CameraModel(Lens::kPinhole, 321, 243, Vec<4>(300, 300, 160, 120))}}});
    std::vector<Vec2> pixels;
    for (int frame = 0; frame < 5; ++frame) {
      const ImagePtr image = WaveImage(321, 243, {.shift = {1.3 * frame, -0.7 * frame}});
      const TrackedFrame tracked = tracker.Track({frame * 50'000'000, {image}});
      for (const Feature& feature : tracked.features[0]) pixels.push_back(feature.pixel);
    }
    return pixels;
  };
  const std::vector<Vec2> by_default = track();
  ASSERT_GT(by_default.size(), 200);
  ForEachFmaTarget([&] { EXPECT_EQ(track(), by_default); });
}

}  // namespace
}  // namespace haltere
