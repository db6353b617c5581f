#include <random>

#include <Eigen/Cholesky>

#include "haltere/factors/imu_factor.h"
#include "haltere/factors/preintegrator.h"
#include "haltere/factors/rest_factor.h"

#include "support/graph_checks.h"

namespace haltere {
namespace {

constexpr ImuNoise kNoise{2e-3, 2e-2, 1e-3, 1e-2};
constexpr TimeNs kPeriodNs = 5'000'000, kHalfSecondNs = 500'000'000;

// A rotation about a fixed axis that speeds up, along a path with a closed form.
NavState TrueState(TimeNs t_ns) {
  const double t = ToSeconds(t_ns);
  return {t_ns,
          {Exp({0.3, -0.2, 1}) * Exp((t + t * t) * Vec3(0.4, 0.8, -0.5)),
           {std::sin(2 * t), std::cos(3 * t), t}},
          {2 * std::cos(2 * t), -3 * std::sin(3 * t), 1}};
}

ImuSample TrueReading(TimeNs t_ns) {
  const double t = ToSeconds(t_ns);
  const Vec3 force(-4 * std::sin(2 * t), -9 * std::cos(3 * t), kGravity);
  return {t_ns, (1 + 2 * t) * Vec3(0.4, 0.8, -0.5),
          TrueState(t_ns).T_world_imu.rotation.conjugate() * force};
}

ImuInterval TrueReadings(TimeNs period_ns = kPeriodNs) {
  ImuBuffer buffer;
  for (TimeNs t_ns = 0; t_ns <= kHalfSecondNs; t_ns += period_ns) buffer.Add(TrueReading(t_ns));
  return buffer.Between(0, kHalfSecondNs);
}

NavState Disturbed(const NavState& state, double size) {
  return state.Plus(size * Vec<15>::LinSpaced(1, 20).array().sin().matrix());
}

TEST(Preintegration, FollowsAClosedFormMotionToSecondOrder) {
  const auto error = [](TimeNs period_ns) {
    const NavState end = Preintegrate(TrueReadings(period_ns), kNoise, {}).Predict(TrueState(0));
    EXPECT_EQ(end.t_ns, kHalfSecondNs);
    return end.Minus(TrueState(kHalfSecondNs)).norm();
  };
  EXPECT_LT(error(kPeriodNs), 1e-4);
  EXPECT_NEAR(error(2 * kPeriodNs) / error(kPeriodNs), 4, 0.1);
}

TEST(Preintegration, BiasJacobianMatchesIntegratingAgain) {
  const PreintegratedImu imu = Preintegrate(TrueReadings(), kNoise, {});
  EXPECT_TRUE(MatchesCentralDifferences(imu.d_increments_d_bias, [&](const VecX& step) {
    const ImuIncrements other =
        Preintegrate(TrueReadings(), kNoise, {step.head<3>(), step.tail<3>()}).increments;
    VecX change(9);
    change << other.position, Log(imu.increments.rotation.conjugate() * other.rotation),
        other.velocity;
    return change;
  }));
}

TEST(Preintegration, CovarianceMatchesMonteCarlo) {
  constexpr int kRuns = 2000;
  const double root_dt = std::sqrt(ToSeconds(kPeriodNs));
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  const auto draw = [&](double sigma) -> Vec3 {
    return sigma * Vec3::NullaryExpr([&] { return normal(random); });
  };
  const ImuInterval clean = TrueReadings();
  const Mat<15> whiten =
      Preintegrate(clean, kNoise, {}).covariance.llt().matrixL().solve(Mat<15>::Identity());
  Mat<15> scatter = Mat<15>::Zero();
  for (int run = 0; run < kRuns; ++run) {
    ImuInterval noisy = clean;
    NavState end = TrueState(kHalfSecondNs);
    for (ImuSample& sample : noisy.samples) {
      sample.gyro += end.bias.gyro + draw(kNoise.gyro_density / root_dt);
      sample.accel += end.bias.accel + draw(kNoise.accel_density / root_dt);
      end.bias.gyro += draw(kNoise.gyro_random_walk * root_dt);
      end.bias.accel += draw(kNoise.accel_random_walk * root_dt);
    }
    const Vec<15> error = whiten * ImuResidual(Preintegrate(noisy, kNoise, {}), TrueState(0), end,
                                               GainsOf(Mat6::Identity()))
                                       .value;
    scatter += error * error.transpose() / kRuns;
  }
  // Four standard errors of a sample variance.
  EXPECT_LT((scatter - Mat<15>::Identity()).cwiseAbs().maxCoeff(), 4 * std::sqrt(2.0 / kRuns));
}

TEST(Preintegration, AGapWidensTheCovarianceToCoverItsError) {
  const PreintegratedImu across_gap = Preintegrate(TrueReadings(kHalfSecondNs), kNoise, {});
  const Vec<15> error =
      ImuResidual(across_gap, TrueState(0), TrueState(kHalfSecondNs), across_gap.gains).value;
  EXPECT_GT(error.norm(), 0.1);
  EXPECT_LT(error.dot(across_gap.covariance.llt().solve(error)), 15);
}

TEST(Propagation, TransitionMatchesCentralDifferences) {
  const PreintegratedImu imu = Preintegrate(TrueReadings(), kNoise, {});
  const NavState start = Disturbed(TrueState(0), 0.02);
  const Propagation propagated = Propagate(imu, start);
  EXPECT_TRUE(MatchesCentralDifferences(propagated.transition, [&](const VecX& step) {
    return imu.Predict(start.Plus(step)).Minus(propagated.state);
  }));
}

Values TwoDisturbedStates() {
  Values values;
  AddState(StateKeys(0), Disturbed(TrueState(0), 0.1), values);
  AddState(StateKeys(1), Disturbed(TrueState(kHalfSecondNs), -0.2), values);
  return values;
}

TEST(ImuFactor, JacobiansMatchCentralDifferencesAlsoWithOtherGains) {
  constexpr Key kGains{0, 'c'};
  Values values = TwoDisturbedStates();
  values.Add(kGains, Variable(VecX(ImuGains::LinSpaced(-0.02, 0.03))));
  const PreintegratedImu imu = Preintegrate(TrueReadings(), kNoise, {});
  EXPECT_TRUE(
      HasTrueJacobian(ImuFactor(StateKeys(0), StateKeys(1), kGains, imu, imu.gains), values));
}

TEST(Preintegration, JacobianByTheGainsMatchesIntegratingAgain) {
  const Mat6 unmixing =
      WithGains(Mat6::Identity(), GainsOf(Mat6::Identity()) + ImuGains::LinSpaced(-0.03, 0.03));
  ImuBuffer imu;
  for (const ImuSample& sample : TrueReadings().samples) imu.Add(sample);
  const auto integrate = [&](const ImuGains& step) {
    imu.set_intrinsics(IntrinsicsOf(WithGains(unmixing, GainsOf(unmixing) + step)));
    return Preintegrate(imu.Between(0, kHalfSecondNs), kNoise, {});
  };
  const Propagation propagated = Propagate(integrate(ImuGains::Zero()), TrueState(0));
  EXPECT_TRUE(MatchesCentralDifferences(
      propagated.d_gains,
      [&](const VecX& step) {
        return integrate(step).Predict(TrueState(0)).Minus(propagated.state);
      },
      1e-4));
}

TEST(RestFactor, JacobiansMatchCentralDifferences) {
  const Values values = TwoDisturbedStates();
  EXPECT_TRUE(HasTrueJacobian(*MakeStillPoseFactor(StateKeys(0).pose, StateKeys(1).pose, 0.5, 0.03),
                              values));
  EXPECT_TRUE(HasTrueJacobian(*MakeZeroVelocityFactor(StateKeys(1), 0.03), values));
}

}  // namespace
}  // namespace haltere
