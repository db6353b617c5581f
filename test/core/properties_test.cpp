#include "haltere/core/camera_model.h"
#include "haltere/core/quantile.h"
#include "haltere/core/state.h"

#include "support/numeric_jacobian.h"
#include "support/property.h"

namespace haltere {
namespace {

// Angles near zero and near pi, where the formulas change, come as often as the others.
Vec3 AnyRotationVector() {
  const double tiny = std::pow(10, AnyBetween(-14, -1));
  const std::array angles = {tiny, std::numbers::pi - tiny - 1e-9, AnyBetween(0, 3)};
  return angles.at(AnyInteger(0, 2)) * (AnyVector(1) + Vec3(1e-7, 0, 0)).normalized();
}

Pose AnyPose() { return {Exp(AnyRotationVector()), AnyVector(100)}; }

std::vector<double> AnyCoefficients(Lens lens) {
  const auto near_zero = [](double largest) { return AnyBetween(-largest, largest); };
  switch (lens) {
    case Lens::kPinhole:
      return {};
    case Lens::kRadialTangential:
      return {near_zero(0.4), near_zero(0.1), near_zero(0.002), near_zero(0.002), near_zero(0.02)};
    case Lens::kEquidistant:
      return {near_zero(0.05), near_zero(0.02), near_zero(0.005), near_zero(0.001)};
    case Lens::kFov:
      return {AnyBetween(0.01, 1.5)};
    case Lens::kUnified:
      return {AnyBetween(0, 2), near_zero(0.2), near_zero(0.05), near_zero(0.001),
              near_zero(0.001)};
    case Lens::kExtendedUnified:
      return {AnyBetween(0, 0.9), AnyBetween(0.5, 2)};
    case Lens::kDoubleSphere:
      return {near_zero(0.5), AnyBetween(0, 0.9)};
  }
  return {};
}

CameraModel AnyCamera() {
  const auto lens = static_cast<Lens>(AnyInteger(0, static_cast<int>(Lens::kDoubleSphere)));
  const double focal_px = AnyBetween(200, 900);
  return {lens,
          752,
          480,
          {focal_px, focal_px * AnyBetween(0.9, 1.1), AnyBetween(340, 410), 240},
          AnyCoefficients(lens)};
}

TEST(LieProperties, LogUndoesExpForEitherSignOfTheQuaternion) {
  ExpectProperty([] {
    const Vec3 phi = AnyRotationVector();
    RC_ASSERT(std::abs(Exp(phi).norm() - 1) < 1e-14);
    RC_ASSERT((Log(Exp(phi)) - phi).norm() <= 1e-12 * phi.norm());
    RC_ASSERT((Log(Quat(-Exp(phi).coeffs())) - phi).norm() <= 1e-12 * phi.norm());
  });
}

TEST(LieProperties, TheRightJacobianIsTheDerivativeOfExpAndHasItsInverse) {
  ExpectProperty([] {
    const Vec3 phi = AnyRotationVector();
    RC_ASSERT((RightJacobian(phi) * InverseRightJacobian(phi)).isIdentity(1e-6));
    const auto rotation = [&](const VecX& step) {
      return Log(Exp(phi).conjugate() * Exp(phi + step));
    };
    RC_ASSERT(static_cast<bool>(MatchesCentralDifferences(RightJacobian(phi), rotation)));
  });
}

TEST(LieProperties, PosesFormAGroupAndMinusUndoesPlus) {
  ExpectProperty([] {
    const std::array poses = {AnyPose(), AnyPose(), AnyPose()};
    const Pose& a = poses[0];
    RC_ASSERT(((a * poses[1]) * poses[2]).Minus(a * (poses[1] * poses[2])).norm() < 1e-10);
    RC_ASSERT((a * a.Inverse()).Minus({}).norm() < 1e-10);
    RC_ASSERT(a.Plus(poses[1].Minus(a)).Minus(poses[1]).norm() < 1e-10);
  });
}

TEST(CameraProperties, APixelThatHasARayComesBackFromIt) {
  ExpectProperty(
      [] {
        const CameraModel camera = AnyCamera();
        const Vec2 pixel(AnyBetween(0, 751), AnyBetween(0, 479));
        const std::optional<Vec3> ray = camera.Unproject(pixel);
        RC_PRE(ray.has_value());
        RC_ASSERT(std::abs(ray->norm() - 1) < 1e-9);
        const std::optional<Vec2> back = camera.Project(AnyBetween(0.01, 100) * *ray);
        RC_ASSERT(back.has_value());
        RC_ASSERT((*back - pixel).norm() < 1e-4);
      },
      2000);
}

TEST(CameraProperties, TheJacobianHoldsForPointsInView) {
  ExpectProperty(
      [] {
        const CameraModel camera = AnyCamera();
        const Vec3 point = AnyBetween(0.5, 10) * (Vec3::UnitZ() + AnyVector(0.3));
        Mat<2, 3> jacobian;
        RC_PRE(camera.Project(point, &jacobian).has_value());
        const auto pixel = [&](const VecX& step) { return camera.Project(point + step).value(); };
        RC_ASSERT(static_cast<bool>(MatchesCentralDifferences(jacobian, pixel)));
      },
      500);
}

TEST(Quantile, LeavesOutNansAndTakesTheUpperMiddle) {
  EXPECT_EQ(Median({4, NAN, 1, 3, 2}), 3);
  EXPECT_EQ(Quantile({5, 1, 3}, 1), 5);
  EXPECT_EQ(Median({}), 0);
}

}  // namespace
}  // namespace haltere
