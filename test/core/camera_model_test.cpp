#include "haltere/core/camera_model.h"

#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include <gmock/gmock.h>

#include "haltere/core/so3.h"

#include "support/input_error.h"
#include "support/numeric_jacobian.h"

namespace haltere {
namespace {

using testing::HasSubstr;

struct LensCase {
  std::string name;
  Lens lens;
  std::vector<double> coefficients;
  int reach_deg;  ///< Rays up to this far from the axis have a pixel.
  int blind_deg;  ///< Rays from here on have none.
  Vec2 known;  ///< The image of (0.3, -0.4, 1.2) by the published formula, before fx, fy, cx, cy.
};

void PrintTo(const LensCase& lens_case, std::ostream* out) { *out << lens_case.name; }

CameraModel CameraWith(Lens lens, const std::vector<double>& coefficients) {
  return {lens, 752, 480, Vec<4>(300, 290, 370, 245), coefficients};
}

Vec3 RayAt(double off_axis_deg, double around_deg) {
  return Exp(around_deg * kRadiansPerDegree * Vec3::UnitZ()) *
         (Exp(off_axis_deg * kRadiansPerDegree * Vec3::UnitX()) * Vec3::UnitZ());
}

Vec2 PixelOrNan(const CameraModel& camera, const Vec3& point, Mat<2, 3>* jacobian = nullptr) {
  return camera.Project(point, jacobian).value_or(Vec2::Constant(std::nan("")));
}

class EveryLens : public testing::TestWithParam<LensCase> {
 protected:
  CameraModel camera_ = CameraWith(GetParam().lens, GetParam().coefficients);
};

TEST_P(EveryLens, MatchesItsPublishedFormula) {
  const Vec2 expected = GetParam().known.cwiseProduct(Vec2(300, 290)) + Vec2(370, 245);
  EXPECT_LT((PixelOrNan(camera_, {0.3, -0.4, 1.2}) - expected).norm(), 1e-6);
}

TEST_P(EveryLens, EveryRayWithAPixelComesBack) {
  for (int angle_deg = 0; angle_deg <= 180; ++angle_deg) {
    const Vec3 ray = RayAt(angle_deg, 37.0 * angle_deg);
    const std::optional<Vec2> pixel = camera_.Project(2.5 * ray);
    if (!pixel) {
      EXPECT_GT(angle_deg, GetParam().reach_deg);
      continue;
    }
    EXPECT_LT(angle_deg, GetParam().blind_deg);
    EXPECT_LT((camera_.Unproject(*pixel).value_or(Vec3::Zero()) - ray).norm(), 1e-7) << angle_deg;
  }
}

TEST_P(EveryLens, EveryPixelWithARayComesBack) {
  int reached = 0;
  for (int y = -1000; y < 1500; y += 47) {
    for (int x = -1000; x < 1700; x += 47) {
      const std::optional<Vec3> ray = camera_.Unproject(Vec2(x, y));
      if (!ray) continue;
      ++reached;
      EXPECT_NEAR(ray->norm(), 1, 1e-12);
      EXPECT_LT((PixelOrNan(camera_, *ray) - Vec2(x, y)).norm(), 1e-8) << x << ' ' << y;
    }
  }
  EXPECT_GT(reached, 30);
}

TEST_P(EveryLens, HasTheRightJacobian) {
  for (const double share : {0.0, 1e-7, 0.1, 0.4, 0.7, 0.95}) {
    const Vec3 point = 1.7 * RayAt(share * GetParam().reach_deg, 500 * share);
    Mat<2, 3> jacobian;
    ASSERT_TRUE(PixelOrNan(camera_, point, &jacobian).allFinite());
    EXPECT_TRUE(MatchesCentralDifferences(
        jacobian, [&](const VecX& step) -> VecX { return PixelOrNan(camera_, point + step); }));
  }
}

TEST_P(EveryLens, KnowsItsResolutionOnTheAxis) {
  const Vec2 offset = PixelOrNan(camera_, {1e-6, 1e-6, 1}) - Vec2(370, 245);
  EXPECT_NEAR(camera_.PixelsPerRadian(), offset.mean() / 1e-6, 1e-3);
}

TEST_P(EveryLens, RefusesWhatHasNoDirection) {
  EXPECT_FALSE(camera_.Project(Vec3::Zero()));
  EXPECT_FALSE(camera_.Project({std::nan(""), 0, 1}));
  EXPECT_FALSE(camera_.Unproject({0, std::numeric_limits<double>::infinity()}));
}

const std::vector<LensCase> kLensCases = {
    {"Pinhole", Lens::kPinhole, {}, 85, 90, {0.2500000000, -0.3333333333}},
    {"Euroc",
     Lens::kRadialTangential,
     {-0.283, 0.074, 0.0002, 2e-05},
     80,
     90,
     {0.2382472579, -0.3176236587}},
    {"Folding",
     Lens::kRadialTangential,
     {-0.3, 0.02, 0.003, -0.002, -0.01},
     40,
     50,
     {0.2360195666, -0.3146348851}},
    {"Equidistant",
     Lens::kEquidistant,
     {0.01, 0.002, -0.0001, 1e-05},
     175,
     180,
     {0.2372552849, -0.3163403799}},
    {"FoldingFisheye",
     Lens::kEquidistant,
     {0.003, 0.0007, -0.002, 1e-05},
     110,
     125,
     {0.2369876654, -0.3159835538}},
    {"Fov", Lens::kFov, {0.92}, 175, 180, {0.2553620416, -0.3404827221}},
    {"Unified", Lens::kUnified, {0.8}, 140, 144, {0.1339285714, -0.1785714286}},
    {"Mei",
     Lens::kUnified,
     {1.8, -0.1, 0.2, 0.001, -0.002},
     120,
     124,
     {0.0844956660, -0.1126941373}},
    {"Extended", Lens::kExtendedUnified, {0.63, 1.04}, 124, 128, {0.2370755305, -0.3161007073}},
    {"NarrowExtended", Lens::kExtendedUnified, {0.3, 0.9}, 110, 116, {0.2444779287, -0.3259705716}},
    {"DoubleSphere", Lens::kDoubleSphere, {-0.18, 0.59}, 123, 128, {0.2890673151, -0.3854230869}},
};

INSTANTIATE_TEST_SUITE_P(CameraModel, EveryLens, testing::ValuesIn(kLensCases));

TEST(CameraModel, NamesTheValueThatIsWrong) {
  const auto error_of = [](Lens lens, const std::vector<double>& coefficients) {
    return InputErrorOf([&] { CameraWith(lens, coefficients); });
  };
  EXPECT_THAT(error_of(Lens::kRadialTangential, {0, 0}), HasSubstr("4 or 5 or 8 coefficients"));
  EXPECT_THAT(error_of(Lens::kEquidistant, {0, std::nan(""), 0, 0}), HasSubstr("finite"));
  EXPECT_THAT(error_of(Lens::kFov, {4}), HasSubstr("w is 4"));
  EXPECT_THAT(error_of(Lens::kUnified, {-1}), HasSubstr("xi is -1"));
  EXPECT_THAT(error_of(Lens::kExtendedUnified, {0.5, 0}), HasSubstr("beta is 0"));
  EXPECT_THAT(error_of(Lens::kDoubleSphere, {0, 1.5}), HasSubstr("alpha is 1.5"));
  EXPECT_THAT(InputErrorOf([] { return CameraModel(Lens::kPinhole, 0, 9, Vec<4>::Ones()); }),
              HasSubstr("width is 0"));
  EXPECT_THAT(InputErrorOf([] { return CameraModel(Lens::kPinhole, 9, 9, Vec<4>::Zero()); }),
              HasSubstr("fx is 0"));
}

}  // namespace
}  // namespace haltere
