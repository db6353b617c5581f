#include "haltere/geometry/epipolar_inliers.h"

#include <gtest/gtest.h>

#include "support/bearing_pairs.h"

namespace haltere {
namespace {

TEST(EpipolarInliers, AreExactlyTheCorrectPairsAlsoBehindTheCamera) {
  const Pose motion{Exp({0.02, -0.05, 0.03}), {0.2, 0.05, -0.1}};
  for (const Vec3& centre : {Vec3(0, 0, 5), Vec3(0, 0, 0)}) {
    Correspondences pairs = PairsInBox(motion, centre, {3, 3, 3});
    for (int i = 0; i < 150; i += 5)
      PushOffEpipolarLine(motion.position, i % 2 == 0 ? 4 + i : -4 - i, pairs[i].b);
    const std::vector<bool> inliers = FindEpipolarInliers(pairs, kPixelAngle);
    for (int i = 0; i < 150; ++i) EXPECT_EQ(inliers[i], i % 5 != 0) << i;
  }
}

TEST(EpipolarInliers, AreAllPairsAtRestInRotationAndOnAPlane) {
  const Quat rotation = Exp({0.1, 0.2, -0.1});
  Correspondences identical = PairsInBox({}, {0, 0, 5}, {3, 3, 3});
  for (Correspondence& pair : identical) pair.b = pair.a;
  for (const auto& pairs : {identical, PairsInBox({}, {0, 0, 5}, {3, 3, 3}),
                            PairsInBox({rotation}, {0, 0, 5}, {3, 3, 3}),
                            PairsInBox({rotation, {0.3, 0, 0.1}}, {0, 0, 5}, {3, 3, 0})}) {
    EXPECT_EQ(FindEpipolarInliers(pairs, kPixelAngle), std::vector<bool>(150, true));
  }
}

TEST(ImageRotation, IsBarelyMovedByOutliers) {
  const Quat rotation = Exp({0.05, -0.03, 0.08});
  Correspondences pairs = PairsInBox({rotation}, {0, 0, 5}, {3, 3, 3});
  for (int i = 0; i < 20; ++i) PushOffEpipolarLine(Vec3::UnitX(), 30, pairs[i].b);
  EXPECT_LT(FitRotationRobustly(pairs, Quat::Identity()).angularDistance(rotation),
            0.5 * kPixelAngle);
}

}  // namespace
}  // namespace haltere
