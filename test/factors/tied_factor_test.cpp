#include "haltere/factors/user/tied_factor.h"

#include "haltere/simulator/simulator.h"

#include "support/graph_checks.h"

namespace haltere {
namespace {

class TiedFactorTest : public testing::Test {
 protected:
  TiedFactorTest() {
    for (const ImuSample& sample : simulator.imu()) imu.Add(sample);
  }

  static TimeNs At(double t_s) { return kSimulationStartNs + ToNanoseconds(t_s); }

  std::shared_ptr<const TiedFactor> Tie(std::function<VecX(const FactorArguments&)> residual) {
    const StateKeys keys(0);
    const Key rotation{0, 'u'};
    values = {};
    AddState(keys, simulator.TrueState(At(1)), values);
    values.Add(rotation, Variable(Exp(Vec3(0.1, 0.2, 0.3))));
    const StateAnchor anchor{keys.pose, keys.motion, At(1)};
    const auto factor = std::make_shared<CheckedFactor>(
        UserFactor{.name = "mine", .t_ns = {At(0.4), At(1.7)}, .residual = std::move(residual)},
        std::vector{Space::kRotation});
    return TiedFactor::Make(factor, {{anchor, anchor}, {rotation}}, values, imu,
                            simulator.calibration().imu_noise, {});
  }

  Simulator simulator{SimulatorOptions::Noiseless()};
  ImuBuffer imu;
  Values values;
};

TEST_F(TiedFactorTest, ReachesEarlierAndLaterInstantsAlsoWithAnotherBias) {
  const NavState origin = simulator.TrueState(At(1));
  NavState biased = origin;
  biased.bias = {Vec3(0.002, -0.001, 0.002), Vec3(0.05, 0.03, -0.04)};
  for (const double t_s : {0.3, 1.0, 1.6}) {
    const Reach reach(biased, At(t_s), imu, simulator.calibration().imu_noise);
    EXPECT_LT(reach.From(origin).Minus(simulator.TrueState(At(t_s))).norm(), 2e-4) << t_s;
  }
}

TEST_F(TiedFactorTest, HasItsTrueJacobian) {
  const auto factor = Tie([](const FactorArguments& x) {
    VecX residual = x.states[1].Minus({}) + 2 * x.states[0].Minus({});
    residual.head<3>() += Quat(x.variables[0].data()) * x.states[0].v_world;
    return residual;
  });
  Move(values, factor->keys(), Pattern(18, 0.02));
  EXPECT_TRUE(HasTrueJacobian(*factor, values));
}

TEST_F(TiedFactorTest, KnowsWhetherItSeesTheWorldFrame) {
  const auto moved = [](const FactorArguments& x) -> Vec3 {
    return x.states[1].T_world_imu.position - x.states[0].T_world_imu.position;
  };
  EXPECT_FALSE(Tie([&](const FactorArguments& x) {
                 return Vec2(moved(x).norm(), moved(x).z());
               })->sees_world());
  EXPECT_TRUE(Tie(moved)->sees_world());
  EXPECT_TRUE(Tie([](const FactorArguments& x) {
                return UserVector::Constant(1, x.states[0].T_world_imu.position.z());
              })->sees_world());
}

}  // namespace
}  // namespace haltere
