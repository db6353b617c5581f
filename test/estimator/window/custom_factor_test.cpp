#include <ceres/autodiff_cost_function.h>
#include <ceres/loss_function.h>
#include <gmock/gmock.h>

#include "haltere/estimator/window/custom_residual.h"

#include "estimator/simulated_run.h"
#include "support/graph_checks.h"

namespace haltere {
namespace {

// The distance between two poses, and the velocity in the second one's frame.
struct OdometerError {
  template <typename T>
  bool operator()(const T* pose, const T* motion, const T* previous_pose, T* residual) const {
    using Vector = Eigen::Matrix<T, 3, 1>;
    const Vector v_imu = Eigen::Quaternion<T>(pose + 3).conjugate() * Vector(motion);
    for (int i = 0; i < 3; ++i) residual[i] = (v_imu[i] - measured_v_imu[i]) / sigma;
    residual[3] = ((Vector(pose) - Vector(previous_pose)).norm() - measured_distance_m) / sigma;
    return sigma > 0;
  }

  Vec3 measured_v_imu;
  double measured_distance_m;
  double sigma;
};

CustomFactor OdometerFactor(const OdometerError& error) {
  return {std::make_shared<ceres::AutoDiffCostFunction<OdometerError, 4, 7, 9, 7>>(
              new OdometerError(error)),
          {StateBlock::kPose, StateBlock::kMotion, StateBlock::kPreviousPose}};
}

SimulatedRun RunWithSource(const Simulator& simulator, const OdometryOptions& options,
                           const FactorSource& source) {
  const std::vector<TrackedFrame> frames = simulator.Tracks().frames;
  Odometry odometry(options, simulator.calibration());
  odometry.AddFactorSource(source);
  return Feed(simulator, odometry, [&](std::size_t i) { return odometry.AddTracks(frames[i]); });
}

TEST(CustomFactor, JacobiansMatchWithAndWithoutALoss) {
  const NavState start{0, {Exp({0.3, -1, 2}), {1, 2, 3}}, {0.1, 0.2, 0.3}};
  const NavState end{1, {Exp({-2, 0.5, 1}), {2, 1, 4}}, {1, -2, 0.5}};
  CustomFactor factor = OdometerFactor({{0.5, 1, 0}, 1, 0.5});
  Values values;
  AddState(StateKeys(0), start, values);
  AddState(StateKeys(1), end, values);
  const double square =
      ResidualOf(*MakeCustomFactor(factor, StateKeys(0), StateKeys(1)), values).squaredNorm();
  for (const bool robust : {false, true}) {
    if (robust) factor.loss = std::make_shared<ceres::CauchyLoss>(1);
    const FactorPtr in_graph = MakeCustomFactor(factor, StateKeys(0), StateKeys(1));
    EXPECT_NEAR(ResidualOf(*in_graph, values).squaredNorm(), robust ? std::log1p(square) : square,
                1e-9);
    EXPECT_TRUE(HasTrueJacobian(*in_graph, values));
  }
}

TEST(CustomFactor, PullsOnTheEstimateInBothSolversAndLivesOnInThePrior) {
  for (const SolverKind solver : {SolverKind::kSchur, SolverKind::kCeres}) {
    const OdometryOptions options{.window = {.solver = solver, .keyframes = 5}};
    Vec2 aided_sums = Vec2::Zero();  // Of the error and the last pose's variance.
    Vec2 plain_sums = Vec2::Zero();
    for (int seed = 1; seed <= 4; ++seed) {
      const Simulator simulator({.seed = seed, .duration_s = 5.5, .tracks = {.count = 40}});
      // A precise odometer for the first four seconds only, long gone from the window at the end.
      const SimulatedRun aided =
          RunWithSource(simulator, options, [&](const NavState& previous, const NavState& newest) {
            if (newest.t_ns > kSimulationStartNs + 4'000'000'000)
              return std::vector<CustomFactor>();
            const NavState truth = simulator.TrueState(newest.t_ns);
            const Vec3 step = truth.T_world_imu.position -
                              simulator.TrueState(previous.t_ns).T_world_imu.position;
            return std::vector{OdometerFactor(
                {truth.T_world_imu.rotation.conjugate() * truth.v_world, step.norm(), 1e-3})};
          });
      const SimulatedRun plain = RunOnTracks(simulator, options);
      aided_sums += Vec2(aided.AteM(), aided.estimates.back().pose_covariance.trace());
      plain_sums += Vec2(plain.AteM(), plain.estimates.back().pose_covariance.trace());
    }
    EXPECT_LT(aided_sums[0], plain_sums[0] / 2);
    EXPECT_LT(aided_sums[1], plain_sums[1] / 2);
  }
}

TEST(CustomFactor, ThatFailsCausesAResetAndAWarning) {
  const SimulatedRun run =
      RunWithSource(Simulator({.duration_s = 3}), {}, [](const NavState&, const NavState&) {
        return std::vector{OdometerFactor({Vec3::Zero(), 0, -1})};
      });
  EXPECT_FALSE(run.status.resets.empty());
  EXPECT_THAT(
      run.warnings,
      testing::Contains(testing::ContainsRegex("solve of the window failed.*custom factor")));
}

TEST(CustomFactor, WithTheWrongBlocksIsRefusedAndTheOdometryGoesOn) {
  const Simulator simulator({.duration_s = 6});
  Odometry odometry({}, simulator.calibration());
  int errors = 0;
  odometry.AddFactorSource([&](const NavState&, const NavState&) {
    CustomFactor factor = OdometerFactor({Vec3::Zero(), 0, 1e6});
    if (errors == 0) factor.blocks.pop_back();
    return std::vector{factor};
  });
  for (const ImuSample& sample : simulator.imu()) odometry.AddImu(sample);
  for (const TrackedFrame& frame : simulator.Tracks().frames) {
    try {
      odometry.AddTracks(frame);
    } catch (const InputError&) {
      ++errors;
    }
  }
  EXPECT_EQ(errors, 1);
  EXPECT_EQ(odometry.status().resets.size(), 1U);
  EXPECT_TRUE(odometry.status().tracking);

  Odometry filter(Options().Set("backend", "filter"), simulator.calibration());
  const FactorSource none = [](const NavState&, const NavState&) {
    return std::vector<CustomFactor>();
  };
  EXPECT_THROW(filter.AddFactorSource(none), InputError);
}

}  // namespace
}  // namespace haltere
