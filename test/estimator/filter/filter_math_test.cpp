#include <Eigen/Cholesky>
#include <ceres/dynamic_numeric_diff_cost_function.h>
#include <ceres/problem.h>
#include <ceres/solver.h>
#include <gtest/gtest.h>

#include "haltere/estimator/filter/anchor_change.h"
#include "haltere/estimator/filter/rest_updater.h"
#include "haltere/factors/rest_factor.h"
#include "haltere/simulator/random.h"

#include "estimator/filter/filter_fixture.h"
#include "support/numeric_jacobian.h"

namespace haltere {
namespace {

VecX NormalNumbers(Eigen::Index count) {
  Random random(3, RandomStream::kImu);
  return VecX::NullaryExpr(count, [&] { return random.Normal(); });
}

OdometryOptions SmallFilter() {
  OdometryOptions options = FilterDefaults();
  options.filter.clones = 5;
  options.filter.landmarks = 8;
  return options;
}

// A small stereo filter just after its start, and the features of its newest clone.
class FilterMath : public testing::Test {
 protected:
  Linearization LandmarkResiduals(const FilterState& state) {
    Linearization blocks;
    const CloneCameras cameras(state);
    for (std::size_t i = 0; i < state.landmarks.size(); ++i) {
      for (const auto& seen : FindObserved(frame_, state.landmarks[i].id)->observations)
        blocks.push_back(LandmarkResidual(state, cameras, i, seen, model_));
    }
    return blocks;
  }

  testing::AssertionResult HasTrueJacobian(const Measurement& measurement) const {
    return MatchesCentralDifferences(
        StackedJacobian(measurement(state_), state_.Size()), [&](const VecX& step) {
          return StackedResiduals(measurement(StateStep(state_, step).result()));
        });
  }

  FilterFromTruth run_{{.duration_s = 1.1, .stereo = true}, SmallFilter()};
  KalmanFilter filter_ = run_.filter();
  FilterState state_ = filter_.state();
  ObservedFrame frame_ = ObserveFrame(run_.last_frame(), run_.simulator().calibration(),
                                      state_.clones.back().slot, {}, 0);
  VisualModel model_;
};

TEST_F(FilterMath, TransportIsTheStepsJacobian) {
  for (const bool invariant : {false, true}) {
    const VecX step = 0.05 * NormalNumbers(state_.Size());
    const MatX readers = (invariant ? 1 : 0) * GaugeReaders(state_, filter_.covariance());
    const StateStep taken(state_, step, readers);
    MatX T = MatX::Identity(state_.Size(), state_.Size());
    for (auto column : T.colwise()) column = taken.Transport(VecX(column));
    MatX used = T;
    used.middleRows(state_.CloneColumn(4), 6).setZero();  // The slot without a clone.
    EXPECT_TRUE(MatchesCentralDifferences(used, [&](const VecX& change) {
      return StateDifference(StateStep(state_, step + change, readers).result(), taken.result());
    }));
    MatX all = MatX::Identity(state_.Size(), state_.Size());
    taken.TransportColumns(all);
    EXPECT_TRUE(all.isApprox(T));
    EXPECT_TRUE(taken.PullBack(step).isApprox(T.transpose() * step));
    MatX covariance = filter_.covariance();
    taken.TransportCovariance(covariance);
    EXPECT_TRUE(covariance.isApprox(T * filter_.covariance() * T.transpose()));
  }
}

TEST_F(FilterMath, ResidualsHaveTrueJacobians) {
  ASSERT_EQ(state_.landmarks.size(), 8);
  // Seen from another clone than their anchor, and with a depth.
  for (ObservedFeature& feature : frame_) {
    feature.observations.push_back(feature.observations.back());
    feature.observations.back().inverse_z = 0.3;
    feature.observations.back().sigma_px = 300;
    for (CloneObservation& seen : feature.observations) seen.slot = state_.clones[2].slot;
  }
  EXPECT_TRUE(HasTrueJacobian([&](const FilterState& state) { return LandmarkResiduals(state); }));
  // Also with other lenses than those that measured the bearings.
  state_.correction += 0.01 * NormalNumbers(state_.correction.size());
  EXPECT_TRUE(HasTrueJacobian([&](const FilterState& state) { return LandmarkResiduals(state); }));
  for (const bool hold_pose : {false, true}) {
    EXPECT_TRUE(HasTrueJacobian([&](const FilterState& state) {
      return StandstillResiduals(state, hold_pose, kFirmestRestMps);
    }));
  }
}

TEST_F(FilterMath, OneCameraSeesNoneOfTheGaugeDirections) {
  for (ObservedFeature& feature : frame_) {
    std::erase_if(feature.observations,
                  [](const CloneObservation& seen) { return seen.camera > 0; });
    for (CloneObservation& seen : feature.observations) seen.slot = state_.clones[0].slot;
  }
  MatX gauge(state_.Size(), 5);
  gauge << ShiftDirections(state_), YawDirection(state_, Vec3::Ones()),
      ScaleDirection(state_, Vec3::Ones());
  const MatX H = StackedJacobian(LandmarkResiduals(state_), state_.Size());
  EXPECT_LT((H * gauge).norm(), 1e-10 * H.norm());
}

TEST_F(FilterMath, CompressionKeepsTheLeastSquaresProblem) {
  Linearization blocks(10, ResidualBlock(VecX::Zero(3), {{0, 6}}));
  const MatX numbers = NormalNumbers(180).reshaped(30, 6);
  for (Eigen::Index i = 0; i < 10; ++i) {
    blocks[i].jacobian << numbers.block(3 * i, 0, 3, 5), numbers.block(3 * i, 0, 3, 1);
    blocks[i].value = numbers.block(3 * i, 5, 3, 1);
  }
  const ResidualBlock compressed = Compress(blocks);
  const MatX H = StackedJacobian(blocks, 6);
  EXPECT_EQ(compressed.value.size(), 5);
  EXPECT_TRUE((compressed.jacobian.transpose() * compressed.jacobian).isApprox(H.transpose() * H));
  EXPECT_TRUE((compressed.jacobian.transpose() * compressed.value)
                  .isApprox(H.transpose() * StackedResiduals(blocks)));
}

TEST_F(FilterMath, GateCountsTheStatesUncertainty) {
  EXPECT_NEAR(ChiSquareLimit(2), 9.21, 0.05);
  EXPECT_NEAR(ChiSquareLimit(30), 50.89, 0.05);
  ResidualBlock block(Vec2(6, 0), {{0, 1}, {1, 1}});
  block.jacobian.setIdentity();
  EXPECT_FALSE(block.PassesGate(2.8 * MatX::Identity(2, 2), 2));  // 36 / 3.8 = 9.5
  EXPECT_TRUE(block.PassesGate(3.0 * MatX::Identity(2, 2), 2));
}

TEST_F(FilterMath, MovingAnAnchorChangesNoPrediction) {
  for (int i = 0; i < 3; ++i) {  // The anchor of all landmarks becomes the oldest clone.
    filter_.RemoveClone(0);
  }
  const PreintegratedImu rotation{200'000'000, {}, {Vec3::Ones(), Exp({0.1, 0.2, 0})}};
  filter_.Propagate(Propagate(rotation, state_.nav));
  filter_.AddClone({});
  const auto predict = [&] {
    const Linearization blocks = LandmarkResiduals(filter_.state());
    const MatX H = StackedJacobian(blocks, state_.Size());
    return std::pair(StackedResiduals(blocks), MatX(H * filter_.covariance() * H.transpose()));
  };
  const auto [residuals, covariance] = predict();
  MoveAnchorsFromOldest(filter_);
  EXPECT_EQ(filter_.state().landmarks[0].anchor_slot, filter_.state().clones.back().slot);
  EXPECT_TRUE(predict().first.isApprox(residuals, 1e-8));
  EXPECT_TRUE(predict().second.isApprox(covariance, 1e-6));
}

// The MAP problem over z, where the prior's error is root * z.
struct WhitenedMapProblem {
  bool operator()(const double* const* parameters, double* residuals) const {
    const Eigen::Map<const VecX> z(parameters[0], root.cols());
    const VecX measured = StackedResiduals(measurement(StateAt(z)));
    Eigen::Map<VecX>(residuals, z.size() + measured.size()) << z, measured;
    return true;
  }
  FilterState StateAt(const VecX& z) const { return StateStep(prior, root * z, readers).result(); }

  FilterState prior;
  MatX root;
  Measurement measurement;
  MatX readers;
};

FilterState SolveWithCeres(const WhitenedMapProblem& map_problem) {
  VecX z = VecX::Zero(map_problem.root.cols());
  const auto rows = z.size() + StackedResiduals(map_problem.measurement(map_problem.prior)).size();
  ceres::DynamicNumericDiffCostFunction<WhitenedMapProblem> cost(&map_problem,
                                                                 ceres::DO_NOT_TAKE_OWNERSHIP);
  cost.AddParameterBlock(static_cast<int>(z.size()));
  cost.SetNumResiduals(static_cast<int>(rows));
  ceres::Problem::Options problem_options;
  problem_options.cost_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  ceres::Problem problem(problem_options);
  problem.AddResidualBlock(&cost, nullptr, z.data());
  ceres::Solver::Options options;
  options.linear_solver_type = ceres::DENSE_QR;
  options.function_tolerance = options.parameter_tolerance = 1e-14;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
  return map_problem.StateAt(z);
}

TEST_F(FilterMath, IteratedUpdateEqualsGaussNewtonByCeres) {
  // A prior that is degrees and decimetres off, so that one linearization is far from enough.
  const Eigen::Index size = state_.Size();
  const MatX covariance = MatX(filter_.covariance()) + 0.01 * MatX::Identity(size, size);
  const MatX root = covariance.llt().matrixL();
  const FilterState prior = StateStep(state_, 0.5 * root * NormalNumbers(size)).result();
  for (ObservedFeature& feature : frame_) {
    for (CloneObservation& seen : feature.observations) seen.slot = state_.clones[2].slot;
  }
  const Measurement measurement = [&](const FilterState& state) {
    return LandmarkResiduals(state);
  };
  for (const bool invariant : {false, true}) {
    const FilterState expected = SolveWithCeres(
        {prior, root, measurement, (invariant ? 1 : 0) * GaugeReaders(prior, covariance)});
    const auto distance_after = [&](int iterations) {
      FilterState state = prior;
      MatX updated = covariance;
      IteratedUpdate({iterations, invariant, 1e-9}).Apply(measurement, state, updated);
      return StateDifference(state, expected).norm();
    };
    EXPECT_LT(distance_after(100), 1e-5);
    EXPECT_GT(distance_after(1), 1e-2);
  }
}

TEST_F(FilterMath, AnUpdateThatIsNotFiniteIsLeftOutAndReported) {
  filter_.Update([&](const FilterState&) { return Linearization(); });
  EXPECT_TRUE(filter_.failures().Warnings(0).empty());
  filter_.Update([&](const FilterState& state) {
    Linearization blocks = LandmarkResiduals(state);
    blocks.back().value[0] = NAN;
    return blocks;
  });
  EXPECT_TRUE(StateDifference(filter_.state(), state_).isZero(1e-12));
  EXPECT_EQ(filter_.failures().Warnings(0).size(), 1);
}

TEST_F(FilterMath, UpdatedCovarianceIsTheInverseHessian) {
  const Eigen::Index size = state_.Size();
  const MatX identity = MatX::Identity(size, size);
  const MatX prior = MatX(filter_.covariance()) + 1e-4 * identity;
  MatX updated = prior;
  FilterState state = state_;
  const Linearization blocks = LandmarkResiduals(state);
  IteratedUpdate({1}).Apply([&](const FilterState&) { return Linearization(blocks); }, state,
                            updated);
  const MatX H = StackedJacobian(blocks, state_.Size());
  const MatX hessian = prior.llt().solve(identity) + H.transpose() * H;
  EXPECT_TRUE(updated.isApprox(hessian.llt().solve(identity), 1e-3));
}

TEST_F(FilterMath, EstimatingAPartFromAfterAnUpdateEqualsDoingSoFromBeforeIt) {
  const RigLayout& layout = state_.rig->layout();
  const CorrectionIndices lens = {layout.Lens(0).start, layout.Lens(0).start + 2,
                                  layout.Lens(1).start};
  const Correction sigmas = Correction::Constant(layout.size(), 0.01);
  const auto estimated = [&](bool before) {
    KalmanFilter filter = filter_;
    if (before) filter.Estimate(filter.evidence().Fit(lens, sigmas).value());
    const VecX moved = StateDifference(filter.state(), state_);
    filter.Update([&](const FilterState&) {
      Linearization blocks = LandmarkResiduals(state_);
      for (ResidualBlock& block : blocks) block.value += block.Change(moved);
      return blocks;
    });
    if (!before) filter.Estimate(filter.evidence().Fit(lens, sigmas).value());
    return filter;
  };
  const KalmanFilter early = estimated(true);
  const KalmanFilter late = estimated(false);
  EXPECT_TRUE(early.state().correction(lens).isApprox(late.state().correction(lens), 1e-3));
  EXPECT_TRUE(MatX(early.covariance()).isApprox(MatX(late.covariance()), 1e-3));
}

// The information about yaw, N' inv(P) N, may only fall.
double LargestYawInformationGain(bool invariant) {
  OdometryOptions options = SmallFilter();
  options.filter.invariant_error = invariant;
  FilterFromTruth run({.duration_s = 8, .stereo = true}, options);
  double largest_ratio = 0;
  double previous = HUGE_VAL;
  while (run.Step()) {
    MatX P = run.filter().covariance();
    EXPECT_EQ(P, P.transpose());
    // A new clone is an exact function of the IMU's state, and a free slot is zero.
    P.diagonal().array() += 1e-14;
    const Eigen::LLT<MatX> factor(P);
    EXPECT_EQ(factor.info(), Eigen::Success);
    // With the shifts left free, the centre of the rotation does not matter.
    MatX gauge(P.rows(), 4);
    gauge << ShiftDirections(run.filter().state()),
        YawDirection(run.filter().state(), Vec3::Zero());
    const MatX gauge_information = gauge.transpose() * factor.solve(gauge);
    const double information = 1 / gauge_information.llt().solve(MatX::Identity(4, 4))(3, 3);
    largest_ratio = std::max(largest_ratio, information / previous);
    previous = information;
  }
  return largest_ratio;
}

TEST(FilterCovariance, StaysSymmetricAndPositiveAndLearnsNothingAboutYaw) {
  EXPECT_LT(LargestYawInformationGain(true), 1 + 1e-5);
  EXPECT_GT(LargestYawInformationGain(false), 1 + 1e-4);
}

}  // namespace
}  // namespace haltere
