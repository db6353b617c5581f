#include "haltere/aiding/wheel_factor.h"

#include <gtest/gtest.h>

#include "haltere/factors/user/checked_factor.h"

namespace haltere {
namespace {

TEST(WheelFactor, VanishesOnAnArcOverTiltedGround) {
  constexpr double kRadiusM = 4;
  constexpr double kRateRadps = 0.5;
  std::vector<WheelSample> samples(51);
  for (int i = 0; i < std::ssize(samples); ++i)
    samples[i] = {ToNanoseconds(0.02 * i), 1.1 * kRadiusM * kRateRadps, kRateRadps};
  const Pose T_imu_axle{Exp(Vec3(0.3, -1, 0.5)), {0.2, 0.1, -0.4}};
  const Pose start{Exp(Vec3(0.2, 0.1, 2)), {5, 6, 7}};
  const Pose arc{Exp(Vec3(0, 0, kRateRadps)),
                 kRadiusM * Vec3(std::sin(kRateRadps), 1 - std::cos(kRateRadps), 0)};
  const FactorArguments x{
      {{0, start * T_imu_axle.Inverse()}, {0, start * arc * T_imu_axle.Inverse()}},
      {CoordinatesOf(T_imu_axle), UserVector{{1.1, 1.0}}}};
  EXPECT_LT(WheelFactor(PreintegrateWheels(samples), Vec<4>::Ones(), {}, {}).residual(x).norm(),
            1e-4);
}

TEST(WheelFactor, HasItsTrueJacobian) {
  const FactorArguments x{
      {{0, {Exp(Vec3(0.2, 0.1, 2)), {5, 6, 7}}}, {0, {Exp(Vec3(0.5, -0.2, 2.4)), {6, 4, 7.5}}}},
      {CoordinatesOf({Exp(Vec3(0.3, -1, 0.5)), {0.2, 0.1, -0.4}}), UserVector{{1.1, 0.9}}}};
  UserFactor factor = WheelFactor({}, {0.5, 2, 3, 0.1}, {}, {});
  const MatX analytic = std::exchange(factor.jacobian, nullptr)(x);
  CheckedFactor differenced(factor, {Space::kPose, Space::kVector});
  differenced.Residual(x);
  EXPECT_LT((differenced.Jacobian(x) - analytic).norm(), 1e-7);
}

}  // namespace
}  // namespace haltere
