#include <numeric>

#include "haltere/estimator/window/scale_gauge.h"
#include "haltere/factors/bundle/calibration_evidence.h"
#include "haltere/factors/bundle/landmark_factor.h"
#include "haltere/factors/bundle/solve_preparation.h"
#include "haltere/graph/marginals.h"

#include "estimator/simulated_run.h"
#include "support/graph_checks.h"
#include "support/recorded_window.h"

namespace haltere {
namespace {

RecordedWindow SmallWindow(SimulatorOptions simulation = {}, OdometryOptions options = {}) {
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

// With the landmarks as plain variables, so that nothing of their elimination is shared.
DenseSystem DenseSystemOf(Bundle& window) {
  Graph graph = window.graph;
  LandmarkFactor(window).Expand(graph);
  DenseSystem system(graph);
  for (const auto& [key, variable] : graph.values) {
    if (variable.stage == Stage::kFirst)
      system.hessian.diagonal().segment<3>(system.rows[key].front()) += LeastPointInformation();
  }
  return system;
}

Keys StatesOf(const Bundle& window, int first_frame = 0) {
  Keys keys;
  for (int frame = first_frame; frame < window.frames(); ++frame)
    std::ranges::copy(window.KeysOf(frame).both(), std::back_inserter(keys));
  return keys;
}

void Disturb(Bundle& window, const Keys& keys, double amplitude) {
  Move(window.graph.values, keys, Pattern(window.graph.values.SizeOf(keys), amplitude));
}

TEST(CalibrationEvidence, OnFixedPartsPredictsTheStepWithThemEstimated) {
  Bundle window = SmallWindow({.stereo = true}).window;
  const RigLayout layout = window.rig.layout();
  Variable& gains = window.graph.values[layout.Gains().key];
  gains.coordinates.setZero();
  const Correction sigmas = layout.PriorSigmasIn(window.graph.values);
  const DenseSystem estimated = DenseSystemOf(window);
  gains.prior_sigmas.setZero();

  Correction variances;
  const CorrectionEvidence evidence = EvidenceOf(window, variances);
  CorrectionIndices indices(kGainCount);
  std::iota(indices.begin(), indices.end(), layout.Gains().start);
  const CorrectionFit fit = evidence.Fit(indices, sigmas).value();
  EXPECT_TRUE(fit.step.isApprox(estimated.Step({layout.Gains().key}), 1e-4));
  const Keys newest = window.KeysOf(window.frames() - 1).both();
  const DenseSystem fixed = DenseSystemOf(window);
  const VecX predicted =
      fixed.Step(newest) + evidence.dependence(Eigen::seqN(0, 15), indices) * fit.step;
  EXPECT_TRUE(predicted.isApprox(estimated.Step(newest), 1e-4));
  EXPECT_TRUE(
      variances.isApprox(VecX(fixed.Covariance().diagonal())(fixed.RowsOf(layout.keys())), 1e-4));
}

// How much marginalizing changes the Gauss-Newton step of what stays, which solves the linearized
// problem exactly, and its covariance. Both are in that covariance's sigmas.
Vec2 ChangeByMarginalizing(RecordedWindow recorded) {
  Bundle& window = recorded.window;
  WindowPrior& prior = recorded.prior;
  Disturb(window, StatesOf(window), 1e-4);
  Keys rest = StatesOf(window, 1);
  rest.push_back(RigLayout::Mount().key);
  const auto solve = [&, &bundle = window] {
    const DenseSystem system = DenseSystemOf(bundle);
    return std::pair(system.Step(rest),
                     VecX(VecX(system.Covariance().diagonal())(system.RowsOf(rest)).cwiseSqrt()));
  };
  const auto [full_step, full_sigmas] = solve();
  prior.MarginalizeOldest(window);
  const auto [step, sigmas] = solve();
  return {(step - full_step).cwiseQuotient(full_sigmas).cwiseAbs().maxCoeff(),
          (sigmas - full_sigmas).cwiseQuotient(full_sigmas).cwiseAbs().maxCoeff()};
}

TEST(Marginalization, ThenSolvingEqualsTheFullSolve) {
  EXPECT_LT(ChangeByMarginalizing(SmallWindow({.stereo = true})).maxCoeff(), 1e-5);
  EXPECT_LT(ChangeByMarginalizing(SmallWindow({}, {.window = {.scale_invariant_prior = false}}))
                .maxCoeff(),
            1e-5);
}

// By default, one camera's prior is also made blind to the scale, which the images hardly see.
TEST(Marginalization, WithTheScaleHiddenIsWithinAHundredthOfASigmaOfTheFullSolve) {
  EXPECT_LT(ChangeByMarginalizing(SmallWindow()).maxCoeff(), 0.01);
}

TEST(Marginalization, ThatFailsSaysWhyAndCanBeForgotten) {
  auto [window, prior] = SmallWindow();
  const int frames = window.frames();
  window.graph.factors.push_back(
      MakeFactor("broken", {window.KeysOf(0).motion}, 1,
                 [](const Arguments&, VecX& residual, MatX*) { residual[0] = NAN; }));
  EXPECT_THROW(prior.MarginalizeOldest(window), SolveError);
  prior.ForgetOldest(window);
  EXPECT_EQ(window.frames(), frames - 1);
  EXPECT_FALSE(Minimize(window, {.relative_decrease = 1e-3}).failed());
}

// A window whose prior comes from marginalization, without what fixed position and yaw.
Bundle WindowWithFreeGauge(bool invariant) {
  auto [window, prior] = SmallWindow();
  std::erase_if(window.graph.factors,
                [&, &old = prior](const FactorPtr& it) { return it.get() == &old.factor(); });
  const Key oldest = window.KeysOf(0).pose;
  window.graph.values[window.KeysOf(0).motion].prior_sigmas.tail<6>().setConstant(0.1);
  Keys seen = window.rig.layout().keys();
  for (int frame = 0; frame < window.frames(); ++frame) seen.push_back(window.KeysOf(frame).pose);
  LandmarkFactor leaving(window, 0);
  window.graph.factors.push_back(std::make_shared<MarginalPrior>(
      window.graph.values, seen, Reduce(window.graph.values, {}, &leaving, {}, seen), invariant));
  Marginalize(window.graph, {oldest, window.KeysOf(0).motion}, invariant);
  window.DropOldest();
  Disturb(window, StatesOf(window), 0.02);
  return window;
}

TEST(MarginalPrior, KeepsExactlyFourDirectionsUnobservableAsTheEstimateMoves) {
  const auto gauge_information = [](bool invariant) {
    Bundle window = WindowWithFreeGauge(invariant);
    // The steps that shift the whole window, and the one that rotates it about z.
    MatX gauge = MatX::Zero(Eigen::Index{15} * window.frames(), 4);
    const Vec3 up = Vec3::UnitZ();
    for (Eigen::Index frame = 0; frame < window.frames(); ++frame) {
      const NavState state = window.state(static_cast<int>(frame));
      gauge.block<3, 3>(15 * frame, 0).setIdentity();
      gauge.block<9, 1>(15 * frame, 3) << up.cross(state.T_world_imu.position), up,
          up.cross(state.v_world);
    }
    LandmarkFactor landmarks(window);
    const MatX hessian = Reduce(window.graph.values, window.graph.factors, &landmarks,
                                window.rig.layout().keys(), StatesOf(window))
                             .hessian;
    // Fixing those four must leave nothing else free.
    const MatX margin = 1e-3 * MatX::Identity(hessian.rows(), hessian.cols());
    EXPECT_EQ((hessian + gauge * gauge.transpose() - margin).llt().info(), Eigen::Success);
    return (gauge.transpose() * hessian * gauge).norm();
  };
  EXPECT_LT(gauge_information(true), 1e-3);
  EXPECT_GT(gauge_information(false), 10);
}

TEST(MarginalPrior, ItsResidualHasItsJacobianAndItsCost) {
  Bundle window = WindowWithFreeGauge(true);
  const Factor& prior = *window.graph.factors.back();
  const Values& values = window.graph.values;
  EXPECT_TRUE(HasTrueJacobian(prior, values));
  const auto excess_of_residual = [&] {
    return ResidualOf(prior, values).squaredNorm() / 2 -
           prior.Cost(Arguments(values.CoordinatesOf(prior.keys())));
  };
  const double constant = excess_of_residual();
  Disturb(window, window.KeysOf(1).both(), 0.01);
  EXPECT_NEAR(excess_of_residual(), constant, 1e-4);
}

TEST(ScaleGauge, KeepsAQuadraticBlindToTheScaleAsTheEstimateMoves) {
  auto [window, window_prior] = SmallWindow();
  const Keys& keys = window_prior.factor().keys();
  const ScaleGauge earlier(window, window.graph.values, keys);
  const Eigen::Index size = earlier.direction().size();
  Quadratic prior{MatX::Identity(size, size), Pattern(size, 1)};
  const auto information_on = [&](const ScaleGauge& gauge) {
    const VecX unit = gauge.direction().normalized();
    return unit.dot(prior.hessian * unit);
  };
  earlier.Hide(prior);
  EXPECT_LT(information_on(earlier), 1e-5);
  EXPECT_GT(prior.hessian.trace(), static_cast<double>(size - 2));

  Disturb(window, StatesOf(window), 0.02);
  const ScaleGauge now(window, window.graph.values, keys);
  EXPECT_GT(information_on(now), 1e-4);
  now.CarryFrom(earlier, Mat3::Identity(), prior);
  EXPECT_LT(information_on(now), 1e-5);
}

void ExpectSolversAgree(Bundle by_schur) {
  const Keys newest = by_schur.KeysOf(by_schur.frames() - 1).both();
  Disturb(by_schur, newest, 3e-4);
  PrepareSolve(by_schur);
  Bundle by_ceres = by_schur;
  const SolveSummary summary =
      Minimize(by_schur, {.steps = 200, .relative_decrease = 1e-11, .covariances = {newest}});
  EXPECT_FALSE(
      Minimize(by_ceres, {.solver = SolverKind::kCeres, .steps = 200, .relative_decrease = 1e-11})
          .failed());
  EXPECT_LT(summary.final_cost, summary.initial_cost - 1);
  EXPECT_NEAR(Minimize(by_ceres, {.steps = 1}).initial_cost, summary.final_cost, 1e-4);
  EXPECT_LT(by_schur.newest().Minus(by_ceres.newest()).norm(), 1e-4);

  LandmarkFactor landmarks(by_ceres);
  const MatX of_ceres = Covariance(by_ceres.graph, newest, &landmarks, SolverKind::kCeres);
  const VecX scales = of_ceres.diagonal().cwiseSqrt().cwiseInverse();
  EXPECT_LT((scales.asDiagonal() * (summary.covariances.at(0) - of_ceres) * scales.asDiagonal())
                .cwiseAbs()
                .maxCoeff(),
            1e-2);
}

TEST(WindowSolvers, ReachTheSameMinimumInMono) { ExpectSolversAgree(SmallWindow().window); }

TEST(WindowSolvers, ReachTheSameMinimumInStereo) {
  ExpectSolversAgree(SmallWindow({.stereo = true}).window);
}

TEST(WindowSolvers, ReachTheSameMinimumAtRest) {
  const Bundle window = SmallWindow({.motion = SimulatedMotion::kRest}).window;
  EXPECT_EQ(std::ranges::count(window.graph.factors, "rest", &Factor::name),
            2 * window.frames() - 1);  // One for each speed, and one for each interval.
  ExpectSolversAgree(window);
}

TEST(WindowSolvers, ReachTheSameMinimumWithEverythingOptionalFixed) {
  ExpectSolversAgree(
      SmallWindow({}, {.calibrate = {.extrinsics = false, .time_offset = false, .imu = false},
                       .window = {.refine_bearings = false, .robust_loss = false}})
          .window);
}

TEST(WindowSolvers, ReachTheSameMinimumWithPhotometricFactors) {
  for (const VisualFactors factors : {VisualFactors::kBoth, VisualFactors::kPhotometric}) {
    const Bundle window =
        SmallWindow({.frame_rate_hz = 10}, {.window = {.visual_factors = factors}}).window;
    EXPECT_GT(CountVerifiedDirectPoints(window), 50);
    ExpectSolversAgree(window);
  }
}

}  // namespace
}  // namespace haltere
