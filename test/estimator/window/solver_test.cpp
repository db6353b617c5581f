#include <numeric>

#include <Eigen/Cholesky>

#include "haltere/estimator/dense_kernels.h"
#include "haltere/estimator/window/marginalization.h"
#include "haltere/estimator/window/prior_cost.h"
#include "haltere/estimator/window/scale_gauge.h"
#include "haltere/estimator/window/solve_preparation.h"
#include "haltere/estimator/window/window_backend.h"
#include "haltere/factors/ceres/parameter_blocks.h"

#include "estimator/simulated_run.h"
#include "support/cost_function_check.h"
#include "support/recorded_window.h"

namespace haltere {
namespace {

VecX Pattern(Eigen::Index size, double amplitude) {
  return amplitude *
         VecX::LinSpaced(size, 1, 3.7 * static_cast<double>(size)).array().square().sin();
}

WindowProblem SmallWindow(SimulatorOptions simulation = {}, OdometryOptions options = {}) {
  simulation.duration_s = 2.5;
  simulation.tracks.count = 50;
  options.window.keyframes = 6;
  options.calibrate.gating = false;
  options.calibrate.baseline = true;
  const Simulator simulator(simulation);
  const bool images = options.window.visual_factors != VisualFactors::kReprojection;
  return RecordWindow(simulator, images ? TracksWithImages(simulator) : simulator.Tracks().frames,
                      options);
}

Quadratic Linearized(const WindowProblem& problem) {
  WindowLinearizer linearizer;
  linearizer.Linearize(problem, 0);
  Quadratic system{linearizer.equations().Hessian(), linearizer.equations().gradient()};
  for (int i = 0; i < CorrectionAt::kSize; ++i) {
    if (problem.settings.correction_sigmas[i] > 0) continue;
    const int held = CorrectionIndex(problem.frames()) + i;
    system.hessian.row(held).setZero();
    system.hessian.col(held).setZero();
    system.hessian(held, held) = 1;
    system.gradient[held] = 0;
  }
  return system;
}

VecX GaussNewtonStep(const WindowProblem& problem) {
  WindowLinearizer linearizer;
  linearizer.Linearize(problem, 0);
  EXPECT_TRUE(linearizer.equations().Factor(0));
  VecX step;
  linearizer.equations().Solve(step);
  return step;
}

// The steps that shift the whole window, and the one that turns it about z.
MatX GaugeDirections(const WindowValues& values) {
  const int frames = static_cast<int>(values.states.size());
  MatX directions = MatX::Zero(SystemSize(frames), 4);
  const Vec3 up = Vec3::UnitZ();
  for (int frame = 0; frame < frames; ++frame) {
    const NavState& state = values.states[frame];
    directions.block<3, 3>(PoseIndex(frame), 0).setIdentity();
    directions.block<6, 1>(PoseIndex(frame), 3) << up.cross(state.T_world_imu.position), up;
    directions.block<3, 1>(MotionIndex(frame, frames), 3) = up.cross(state.v_world);
  }
  return directions;
}

TEST(DenseKernels, AgreeWithEigenAtEverySize) {
  for (Eigen::Index size = 1; size < 40; ++size) {
    const MatX a = Pattern(size * 7, 1).reshaped(size, 7);
    const MatX gramian = a * a.transpose();
    MatX full = MatX::Zero(size, size);
    MatX lower = full;
    SubtractProduct(full, a, a);
    SubtractGramian(lower, a);
    EXPECT_TRUE(full.isApprox(-gramian));
    EXPECT_TRUE(MatX(lower.selfadjointView<Eigen::Lower>()).isApprox(-gramian));
    MatX factor = gramian + MatX::Identity(size, size);
    const MatX expected = factor.llt().matrixL();
    ASSERT_TRUE(FactorInPlace(factor));
    EXPECT_TRUE(MatX(factor.triangularView<Eigen::Lower>()).isApprox(expected));
    EXPECT_FALSE(FactorInPlace(full));
  }
}

TEST(NormalEquations, SparseEliminationEqualsTheDenseSolve) {
  const WindowProblem problem = SmallWindow();
  const Quadratic system = Linearized(problem);
  const MatX inverse =
      system.hessian.llt().solve(MatX::Identity(system.hessian.rows(), system.hessian.cols()));
  EXPECT_TRUE(GaussNewtonStep(problem).isApprox(-inverse * system.gradient, 1e-5));

  WindowLinearizer linearizer;
  linearizer.Linearize(problem, 0);
  ASSERT_TRUE(linearizer.equations().Factor(0));
  const StateCovariance covariance = linearizer.equations().NewestCovariance();
  const int pose = PoseIndex(problem.frames() - 1);
  EXPECT_TRUE(covariance.topLeftCorner(6, 6).isApprox(inverse.block(pose, pose, 6, 6), 1e-5));
  EXPECT_TRUE(covariance.bottomRightCorner(9, 9).isApprox(inverse.bottomRightCorner(9, 9), 1e-5));
}

TEST(NormalEquations, EvidenceOnHeldPartsPredictsTheStepWithThemFree) {
  WindowProblem problem = SmallWindow({.stereo = true});
  problem.values.correction.tail<CorrectionAt::kImuSize>().setZero();
  const VecX step = GaussNewtonStep(problem);
  const Correction sigmas = problem.settings.correction_sigmas;
  problem.settings.correction_sigmas.tail<CorrectionAt::kImuSize>().setZero();

  WindowLinearizer linearizer;
  linearizer.LinearizeWithHeld(problem);
  ASSERT_TRUE(linearizer.equations().Factor(0));
  Correction variances;
  const CorrectionEvidence evidence = linearizer.equations().Evidence(variances);
  CorrectionIndices gains(CorrectionAt::kImuSize);
  std::iota(gains.begin(), gains.end(), CorrectionAt::kImu);
  const CorrectionFit fit = evidence.Fit(gains, sigmas).value();
  EXPECT_TRUE(fit.step.isApprox(
      step.segment<CorrectionAt::kImuSize>(CorrectionIndex(problem.frames()) + CorrectionAt::kImu),
      1e-4));
  const int newest = PoseIndex(problem.frames() - 1);
  const VecX predicted = GaussNewtonStep(problem).segment<6>(newest) +
                         evidence.dependence(Eigen::seqN(0, 6), gains) * fit.step;
  EXPECT_TRUE(predicted.isApprox(step.segment<6>(newest), 1e-4));
}

// One Gauss-Newton step solves the linearized problem exactly.
TEST(Marginalization, ThenSolvingEqualsTheFullSolve) {
  WindowProblem problem = SmallWindow({}, {.window = {.scale_invariant_prior = false}});
  const int frames = problem.frames();
  problem.values.Apply(Pattern(SystemSize(frames), 1e-4));
  const VecX full = GaussNewtonStep(problem);

  WindowLinearizer linearizer;
  WindowPrior prior = MarginalizeOldest(problem, linearizer).value();
  problem.DropOldest();
  problem.prior = std::move(prior);
  VecX expected(SystemSize(frames - 1));
  expected << full.segment(PoseIndex(1), 6 * (frames - 1) + CorrectionAt::kSize),
      full.tail(kMotionSize * (frames - 1));
  EXPECT_TRUE(GaussNewtonStep(problem).isApprox(expected, 1e-5));
}

// A window whose prior comes from marginalization, without what fixed position and yaw.
WindowProblem WindowWithFreeGauge(bool invariant) {
  WindowProblem problem = SmallWindow();
  problem.prior = FirstPrior(problem.values, 0);
  problem.prior.hessian.diagonal().segment<3>(MotionIndex(0, problem.frames())).setZero();
  problem.prior.hessian.diagonal().segment<6>(PoseIndex(0)).setZero();
  problem.prior.invariant = invariant;
  WindowLinearizer linearizer;
  WindowPrior prior = MarginalizeOldest(problem, linearizer).value();
  problem.DropOldest();
  problem.prior = std::move(prior);
  problem.values.Apply(Pattern(SystemSize(problem.frames()), 0.02));
  return problem;
}

TEST(WindowPrior, KeepsExactlyFourDirectionsUnobservableAsTheEstimateMoves) {
  const auto gauge_information = [](bool invariant) {
    const WindowProblem problem = WindowWithFreeGauge(invariant);
    const MatX gauge = GaugeDirections(problem.values);
    const MatX hessian = Linearized(problem).hessian;
    // Fixing those four must leave nothing else free.
    const MatX margin = 1e-3 * MatX::Identity(hessian.rows(), hessian.cols());
    EXPECT_EQ((hessian + gauge * gauge.transpose() - margin).llt().info(), Eigen::Success);
    return (gauge.transpose() * hessian * gauge).norm();
  };
  EXPECT_LT(gauge_information(true), 1e-3);
  EXPECT_GT(gauge_information(false), 10);
}

TEST(ScaleGauge, KeepsAQuadraticBlindToTheScaleAsTheEstimateMoves) {
  WindowProblem problem = SmallWindow();
  const ScaleGauge earlier(problem, problem.values, problem.frames());
  const Eigen::Index size = earlier.direction().size();
  Quadratic prior{MatX::Identity(size, size), Pattern(size, 1)};
  const auto information_on = [&](const ScaleGauge& gauge) {
    const VecX unit = gauge.direction().normalized();
    return unit.dot(prior.hessian * unit);
  };
  earlier.Hide(prior.hessian, prior.gradient);
  EXPECT_LT(information_on(earlier), 1e-5);
  EXPECT_GT(prior.hessian.trace(), static_cast<double>(size - 2));

  problem.values.Apply(Pattern(SystemSize(problem.frames()), 0.02));
  const ScaleGauge now(problem, problem.values, problem.frames());
  EXPECT_GT(information_on(now), 1e-4);
  now.CarryFrom(earlier, Mat3::Identity(), prior.hessian, prior.gradient);
  EXPECT_LT(information_on(now), 1e-5);
}

TEST(WindowPrior, CeresCostHasItsJacobiansAndItsValue) {
  const WindowProblem problem = WindowWithFreeGauge(true);
  WindowValues values = problem.values;
  std::vector<PoseBlock> poses;
  poses.reserve(values.states.size());
  for (const NavState& state : values.states) poses.push_back(ToPoseBlock(state.T_world_imu));
  MotionBlock motion = ToMotionBlock(values.states[0]);
  std::vector<double*> blocks;
  blocks.reserve(poses.size() + kCorrectionBlocks.size() + 1);
  for (PoseBlock& pose : poses) blocks.push_back(pose.data());
  for (const CorrectionSpan& span : kCorrectionBlocks)
    blocks.push_back(&values.correction[span.start]);
  blocks.push_back(motion.data());
  const PriorCost cost(problem.prior);
  ExpectCorrectJacobians(cost, blocks);

  const auto excess_of_ceres = [&] {
    VecX residual(cost.num_residuals());
    cost.Evaluate(blocks.data(), residual.data(), nullptr);
    WindowPrior::Deviation deviation;
    problem.prior.Deviate(values, deviation);
    return residual.squaredNorm() / 2 - problem.prior.Cost(deviation);
  };
  const double constant = excess_of_ceres();
  values.states[1] = values.states[1].Plus(Pattern(15, 0.01));
  poses[1] = ToPoseBlock(values.states[1].T_world_imu);
  EXPECT_NEAR(excess_of_ceres(), constant, 1e-4);
}

void ExpectSolversAgree(WindowProblem by_schur) {
  by_schur.values.states.back() = by_schur.values.states.back().Plus(Pattern(15, 3e-4));
  PrepareSolve(by_schur);
  WindowProblem by_ceres = by_schur;
  WindowLinearizer linearizer;
  const double cost_before = linearizer.Cost(by_schur);
  const SolveLimits converge{200, 1e-11};
  const StateCovariance covariance = MakeSchurSolver()->Solve(by_schur, converge).value();
  EXPECT_TRUE(MakeCeresSolver()->Solve(by_ceres, converge).value().isApprox(covariance, 1e-2));
  EXPECT_LT(linearizer.Cost(by_schur), cost_before - 1);
  EXPECT_NEAR(linearizer.Cost(by_schur), linearizer.Cost(by_ceres), 1e-4);
  EXPECT_LT(by_schur.values.states.back().Minus(by_ceres.values.states.back()).norm(), 1e-4);
}

TEST(WindowSolvers, ReachTheSameMinimumInMono) { ExpectSolversAgree(SmallWindow()); }

TEST(WindowSolvers, ReachTheSameMinimumInStereo) {
  ExpectSolversAgree(SmallWindow({.stereo = true}));
}

TEST(WindowSolvers, ReachTheSameMinimumAtRest) {
  const WindowProblem problem = SmallWindow({.motion = SimulatedMotion::kRest});
  EXPECT_EQ(problem.keyframes.back().other_factors.size(), 1U);
  ExpectSolversAgree(problem);
}

TEST(WindowSolvers, ReachTheSameMinimumWithEverythingOptionalHeld) {
  ExpectSolversAgree(
      SmallWindow({}, {.calibrate = {.extrinsics = false, .time_offset = false, .imu = false},
                       .window = {.refine_bearings = false, .robust_loss = false}}));
}

TEST(WindowSolvers, ReachTheSameMinimumWithPhotometricFactors) {
  for (const VisualFactors factors : {VisualFactors::kBoth, VisualFactors::kPhotometric}) {
    const WindowProblem problem =
        SmallWindow({.frame_rate_hz = 10}, {.window = {.visual_factors = factors}});
    EXPECT_GT(CountVerifiedDirectPoints(problem), 50);
    ExpectSolversAgree(problem);
  }
}

}  // namespace
}  // namespace haltere
