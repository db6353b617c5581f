#include <gmock/gmock.h>

#include "haltere/graph/failure_log.h"
#include "haltere/graph/marginals.h"
#include "haltere/graph/minimize.h"
#include "haltere/graph/residual_block.h"

#include "support/graph_checks.h"

namespace haltere {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr int kPoses = 9;
constexpr Key kMounting{0, 'r'};
constexpr std::array kSolvers = {SolverKind::kSchur, SolverKind::kCeres};

Key PoseKey(int index) { return {index, 'p'}; }
Key BiasKey(int index) { return {index, 'b'}; }

// A rotated beacon at the first pose, seen from the second with a bias.
FactorPtr BeaconFactor(int from, int to, const Vec3& measured) {
  return MakeFactor("beacon", {PoseKey(from), PoseKey(to), BiasKey(to), kMounting}, 3,
                    [=](const Arguments& x, VecX& residual, MatX* jacobian) {
                      const Vec3 offset = x.pose(0).position - x.pose(1).position;
                      const Mat3 R_mounting = Quat(x.data(3)).toRotationMatrix();
                      const Mat3 R = R_mounting * x.pose(1).rotation.conjugate().toRotationMatrix();
                      residual = 10 * (R * offset + x.vector<3>(2) - measured);
                      if (jacobian == nullptr) return;
                      *jacobian << R, Mat3::Zero(), -R, R * Hat(offset), Mat3::Identity(),
                          -Hat(R * offset);
                      *jacobian *= 10;
                    },
                    {from % 2 == 0 ? Loss::kHuber : Loss::kCauchy, 1});
}

// A chain with links across it, a border, a wandering variable and fixed components.
Graph ChainWithLinks() {
  Graph graph;
  Variable& mounting = graph.values.Add(kMounting, Variable(Exp({0.02, 0, 0.01})));
  mounting.stage = Stage::kLast;
  mounting.prior_sigmas << 0.1, 0, 0.1;
  Variable& bias = graph.values.Add(BiasKey(0), Variable(VecX(Vec3::Zero())));
  bias.prior_sigmas.setConstant(0.1);
  bias.random_walk = Vec3::Constant(0.05);
  for (int i = 0; i < kPoses; ++i) {
    graph.values.Add(PoseKey(i), Variable(Pose{Exp(Pattern(3, 0.1, i)), Pattern(3, 0.3, -i)}));
    if (i == 0) continue;
    graph.AddSuccessor(BiasKey(i - 1), BiasKey(i), 0.5);
    graph.factors.push_back(
        MakeRandomWalkFactor(PoseKey(i - 1), PoseKey(i), Space::kPose, Vec6::Constant(0.2)));
    graph.factors.push_back(BeaconFactor(i - 1, i, Pattern(3, 0.2, 2 * i)));
  }
  graph.values[PoseKey(0)].prior_sigmas << 0, 0, 0, 0.1, 0.1, 0;
  graph.values[PoseKey(3)].stage = Stage::kLast;
  graph.factors.push_back(BeaconFactor(1, 5, Vec3::Zero()));
  graph.factors.push_back(BeaconFactor(3, 8, Vec3::Zero()));
  return graph;
}

VecX Difference(const Values& a, const Values& b, const Keys& keys) {
  VecX difference(a.SizeOf(keys));
  for (int row = 0; const Key key : keys) {
    difference.segment(row, a[key].size()) =
        Minus(a[key].space, a[key].coordinates, b[key].coordinates);
    row += a[key].size();
  }
  return difference;
}

TEST(Graph, ItsOwnFactorsHaveTrueJacobians) {
  Graph graph = ChainWithLinks();
  graph.factors.push_back(
      MakePriorFactor(PoseKey(2), Space::kPose, CoordinatesOf(Pose{}), Vec6::Constant(0.3)));
  for (const FactorPtr& factor : graph.factors)
    EXPECT_TRUE(HasTrueJacobian(*factor, graph.values)) << factor->name();
}

TEST(Graph, SparseEliminationEqualsTheDenseSolve) {
  const Graph before = ChainWithLinks();
  const DenseSystem dense(before);
  const std::vector<Keys> groups = {
      {PoseKey(8), BiasKey(8)}, {PoseKey(1), kMounting}, {PoseKey(0), PoseKey(7)}};
  Graph graph = before;
  const SolveSummary summary = Minimize(graph, {.steps = 1, .covariances = groups});
  ASSERT_EQ(summary.steps, 1);
  const Keys all = KeysOf(graph.values);
  EXPECT_TRUE(Difference(graph.values, before.values, all).isApprox(dense.Step(all), 1e-9));
  for (std::size_t i = 0; i < groups.size(); ++i) {
    const std::vector<int> rows = dense.RowsOf(groups[i]);
    EXPECT_TRUE(summary.covariances[i].isApprox(dense.Covariance()(rows, rows), 1e-9));
  }
}

TEST(Graph, BothSolversReachTheSameMinimumAndCovariance) {
  Graph native = ChainWithLinks();
  Graph ceres = native;
  const SolveSummary by_native = Minimize(native, {.steps = 500, .relative_decrease = 1e-14});
  const SolveSummary by_ceres =
      Minimize(ceres, {.solver = SolverKind::kCeres, .steps = 500, .relative_decrease = 1e-14});
  EXPECT_EQ(by_native.stop, SolveSummary::kConverged);
  EXPECT_LT(by_native.final_cost, by_native.initial_cost / 2);
  EXPECT_NEAR(by_native.initial_cost, by_ceres.initial_cost, 1e-9);
  EXPECT_NEAR(by_native.final_cost, by_ceres.final_cost, 1e-8);
  const Keys all = KeysOf(native.values);
  EXPECT_LT(Difference(native.values, ceres.values, all).norm(), 1e-4);
  EXPECT_TRUE(
      Covariance(native, all).isApprox(Covariance(native, all, nullptr, SolverKind::kCeres), 1e-8));
}

TEST(Graph, MarginalizingKeepsTheStepAndTheCovarianceOfTheRest) {
  Graph graph = ChainWithLinks();
  const DenseSystem full(graph);
  const auto prior = Marginalize(graph, {PoseKey(0), BiasKey(0), PoseKey(1), BiasKey(1)});
  EXPECT_FALSE(graph.values.Contains(PoseKey(1)));
  const Keys rest = KeysOf(graph.values);
  EXPECT_TRUE(DenseSystem(graph).Step(rest).isApprox(full.Step(rest), 1e-8));
  EXPECT_TRUE(Covariance(graph, rest)
                  .isApprox(full.Covariance()(full.RowsOf(rest), full.RowsOf(rest)), 1e-8));
  Move(graph.values, rest, Pattern(graph.values.SizeOf(rest), 0.1));
  EXPECT_TRUE(HasTrueJacobian(*prior, graph.values));
}

TEST(Graph, ASingularGraphFailsWithTheVariablesName) {
  Graph graph = ChainWithLinks();
  graph.values.Add({4, 'z'}, Variable(VecX(Vec2::Zero())));
  const SolveSummary summary = Minimize(graph, {.covariances = {{PoseKey(8)}}});
  EXPECT_EQ(summary.stop, SolveSummary::kSingular);
  EXPECT_THAT(summary.Text(), HasSubstr("z4"));
  EXPECT_TRUE(summary.covariances.empty());
  const std::size_t factors = graph.factors.size();
  EXPECT_THROW(Marginalize(graph, {{4, 'z'}, PoseKey(1)}), SolveError);
  EXPECT_EQ(graph.factors.size(), factors);
  for (const SolverKind solver : kSolvers)
    EXPECT_THROW(Covariance(graph, {PoseKey(8)}, nullptr, solver), SolveError);
}

TEST(Graph, AFactorThatIsNotFiniteFailsBothSolversAndMovesNothing) {
  for (const SolverKind solver : kSolvers) {
    Graph graph = ChainWithLinks();
    graph.factors.push_back(BeaconFactor(2, 6, Vec3::Constant(NAN)));
    const SolveSummary summary = Minimize(graph, {.solver = solver, .covariances = {{PoseKey(8)}}});
    EXPECT_TRUE(summary.failed());
    EXPECT_THAT(summary.cause, HasSubstr("beacon factor on p2"));
    EXPECT_TRUE(
        Difference(graph.values, ChainWithLinks().values, KeysOf(graph.values)).isZero(1e-15));
  }
}

TEST(Graph, AWrongJacobianIsAFailureAndNoConvergence) {
  Graph graph;
  graph.values.Add({}, Variable(VecX(Vec2::Ones())));
  graph.factors = {
      MakeFactor("wrong", {{}}, 2, [](const Arguments& x, VecX& residual, MatX* jacobian) {
        residual = x.vector<2>(0);
        if (jacobian != nullptr) *jacobian = -Mat2::Identity();
      })};
  EXPECT_EQ(Minimize(graph, {}).stop, SolveSummary::kNoDescent);
  EXPECT_EQ(graph.values[{}].coordinates, Vec2::Ones());
}

TEST(ResidualBlock, OfAFactorHasItsGradientUnderItsLoss) {
  const Graph graph = ChainWithLinks();
  const FactorPtr factor = BeaconFactor(1, 5, Vec3::Ones());
  const ResidualBlock block(*factor, graph.values,
                            [](Key key) { return 6 * static_cast<int>(key.index); });
  EXPECT_EQ(block.stretches[1].column, 30);
  EXPECT_TRUE(
      MatchesCentralDifferences(block.value.transpose() * block.jacobian, [&](const VecX& step) {
        Values moved = graph.values;
        Move(moved, factor->keys(), step);
        return VecX::Constant(1, factor->Cost(Arguments(moved.CoordinatesOf(factor->keys()))));
      }));
}

TEST(FailureLog, WarnsOnceOfEachKind) {
  FailureLog log;
  log.Add("a solve failed", "it is singular", 3'000'000'000);
  FailureLog later;
  later.Add("a solve failed", "it is not finite", 5'000'000'000);
  log.Add(later);
  EXPECT_THAT(log.Warnings(1'000'000'000),
              ElementsAre("a solve failed (2 times, first at 2.0 s): it is singular"));
}

}  // namespace
}  // namespace haltere
