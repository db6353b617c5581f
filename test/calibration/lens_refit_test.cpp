#include <gtest/gtest.h>

#include "haltere/calibration/lens_conversion.h"

namespace haltere {
namespace {

// On a finer grid than the fit's own.
double LargestErrorPx(const CameraModel& truth, const CameraModel& fitted) {
  double largest_px = 0;
  for (int row = 0; row <= 50; ++row) {
    for (int column = 0; column <= 50; ++column) {
      const Vec2 pixel = Vec2(column * (truth.width() - 1), row * (truth.height() - 1)) / 50;
      const Vec3 ray = truth.Unproject(pixel).value();
      largest_px = std::max(largest_px, (fitted.Project(ray).value() - pixel).norm());
    }
  }
  return largest_px;
}

TEST(LensRefit, ComesCloseAndStatesItsError) {
  const Vec<4> intrinsics(458, 457, 367, 248);
  for (const CameraModel& lens :
       {CameraModel(Lens::kRadialTangential, 752, 480, intrinsics,
                    {-0.29, 0.09, 2e-4, 2e-5, -0.01}),
        CameraModel(Lens::kFov, 752, 480, intrinsics, {0.9}),
        CameraModel(Lens::kUnified, 752, 480, {900, 900, 367, 248}, {1}),
        CameraModel(Lens::kDoubleSphere, 752, 480, {350, 350, 367, 248}, {-0.2, 0.57})}) {
    const RefittedLens refitted = RefitToFourCoefficients(lens);
    EXPECT_FALSE(refitted.is_exact);
    EXPECT_EQ(refitted.model.coefficients().size(), 4);
    EXPECT_LT(refitted.largest_error_px, 1);
    EXPECT_NEAR(LargestErrorPx(lens, refitted.model), refitted.largest_error_px, 0.05);
  }
}

TEST(LensRefit, KeepsWhatFitsAlready) {
  const Vec<4> intrinsics(458, 457, 367, 248);
  for (const CameraModel& lens :
       {CameraModel(Lens::kPinhole, 752, 480, intrinsics),
        CameraModel(Lens::kRadialTangential, 752, 480, intrinsics, {-0.28, 0.07, 0, 0, 0}),
        CameraModel(Lens::kEquidistant, 752, 480, intrinsics, {0.01, 0, 0, 0})}) {
    const RefittedLens refitted = RefitToFourCoefficients(lens);
    EXPECT_TRUE(refitted.is_exact);
    EXPECT_EQ(refitted.model.coefficients().size(), 4);
    EXPECT_LT(LargestErrorPx(lens, refitted.model), 1e-6);
  }
}

}  // namespace
}  // namespace haltere
