#include "haltere/evaluation/evaluation.h"

#include <fstream>
#include <functional>
#include <random>
#include <thread>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>
#include <sys/stat.h>

#include "haltere/datasets/sequences/sequence.h"
#include "haltere/datasets/tables/table_rows.h"
#include "haltere/evaluation/fitted_nees.h"
#include "haltere/evaluation/reference_trajectory.h"

#include "support/process.h"
#include "support/temporary_folder.h"

namespace haltere {
namespace {

Pose PoseOnCurve(double t_s) {
  return {Exp(Vec3(0.3 * std::sin(t_s), 0.2 * std::cos(t_s), 0.5 * t_s)),
          {3 * std::cos(t_s), 2 * std::sin(t_s), std::sin(2 * t_s)}};
}

class EvaluationTest : public testing::Test {
 protected:
  /// Ten seconds of the curve at 20 Hz, each pose passed through `distort`.
  std::filesystem::path WriteCurve(const std::string& name,
                                   const std::function<Pose(const Pose&)>& distort) const {
    std::string text;
    for (int i = 0; i < 200; ++i) {
      text += TumRow({ToNanoseconds(0.05 * i), distort(PoseOnCurve(0.05 * i))});
    }
    return folder.Write(name, text);
  }

  double AteAfter(const Similarity& change, Alignment alignment) const {
    const auto estimate =
        WriteCurve("estimate.tum", [&](const Pose& pose) { return change * pose; });
    return Evaluate(estimate, reference, alignment).value().ate.position_m.rmse;
  }

  Vec6 Noise(const Vec6& sigma) {
    return sigma.cwiseProduct(Vec6(Vec6::NullaryExpr([&] { return normal(random); })));
  }

  TemporaryFolder folder;
  std::filesystem::path reference =
      WriteCurve("reference.tum", [](const Pose& pose) { return pose; });
  std::mt19937 random{1};
  std::normal_distribution<double> normal;
};

TEST_F(EvaluationTest, EachAlignmentRemovesExactlyItsOwnFreedoms) {
  const Similarity turned{{Exp(Vec3(0, 0, 2)), {1, 2, 3}}};
  const Similarity tilted{{Exp(Vec3(0.2, 0, 2)), {1, 2, 3}}};
  const Similarity scaled{tilted.motion, 1.25};
  EXPECT_NEAR(AteAfter({{Quat::Identity(), {3, 0, 4}}}, Alignment::kNone), 5, 1e-8);
  EXPECT_LT(AteAfter(turned, Alignment::kPositionYaw), 1e-8);
  EXPECT_GT(AteAfter(tilted, Alignment::kPositionYaw), 0.1);
  EXPECT_LT(AteAfter(tilted, Alignment::kSe3), 1e-8);
  EXPECT_GT(AteAfter(scaled, Alignment::kSe3), 0.1);
  EXPECT_LT(AteAfter(scaled, Alignment::kSim3), 1e-8);
  EXPECT_NEAR(Evaluate(folder / "estimate.tum", reference, Alignment::kSe3)->scale, 0.8, 1e-8);
}

TEST_F(EvaluationTest, APipeScoresAsAFileDoes) {
  const auto estimate = WriteCurve(
      "estimate.tum", [&](const Pose& pose) { return pose.Plus(Noise(Vec6::Constant(0.05))); });
  const auto ate_of = [&](const std::filesystem::path& poses) {
    return Evaluate(poses, reference, Alignment::kSe3).value().ate.position_m.rmse;
  };
  const std::filesystem::path pipe = folder / "pipe";
  ASSERT_EQ(mkfifo(pipe.c_str(), 0600), 0);
  const std::jthread writer([&] { std::ofstream(pipe) << std::ifstream(estimate).rdbuf(); });
  EXPECT_EQ(ate_of(pipe), ate_of(estimate));
}

TEST_F(EvaluationTest, AMirrorImageIsNotAFit) {
  const auto mirrored = WriteCurve("estimate.tum", [](const Pose& pose) {
    return Pose{pose.rotation, -pose.position};
  });
  EXPECT_GT(Evaluate(mirrored, reference, Alignment::kSe3)->ate.position_m.rmse, 0.5);
}

TEST_F(EvaluationTest, AgreesWithEvo) {
  if (RunProcess({"python3", "-c", "import evo"}).exit_code != 0) GTEST_SKIP() << "needs evo";
  const Similarity change{{Exp(Vec3(0.2, -0.1, 2)), {1, 2, 3}}, 1.1};
  const auto estimate = WriteCurve("estimate.tum", [&](const Pose& pose) {
    return (change * pose).Plus(Noise(Vec6::Constant(0.05)));
  });
  const std::string script = HALTERE_SOURCE_DIR "/test/evaluation/evo_statistics.py";
  for (const char* alignment : {"se3", "sim3", "none"}) {
    const ProcessResult evo = RunProcess({"python3", script, estimate, reference, alignment, "20"});
    ASSERT_EQ(evo.exit_code, 0) << evo.errors;
    std::istringstream numbers(evo.output);
    const Evaluation ours = Evaluate(estimate, reference, ParseAlignment(alignment)).value();
    for (const ErrorStatistics& errors : {ours.ate.position_m, ours.ate.rotation_deg,
                                          ours.rpe->position_m, ours.rpe->rotation_deg}) {
      for (const double value : {errors.rmse, errors.mean, errors.median, errors.max}) {
        double expected = 0;
        ASSERT_TRUE(numbers >> expected) << evo.output;
        EXPECT_NEAR(value, expected, 1e-7) << alignment;
      }
    }
  }
}

TEST_F(EvaluationTest, InterpolatesTheReferenceButNotBeyondItOrAcrossHoles) {
  const auto file =
      folder.Write("sparse.tum", "1 0 0 0 0 0 0 1\n2 4 0 0 0 0 1 0\n9 7 0 0 0 0 0 1\n");
  ReferenceTrajectory sparse{Trajectory(file)};
  EXPECT_FALSE(sparse.At(ToNanoseconds(0.9)));
  const Pose between = sparse.At(ToNanoseconds(1.25)).value();
  EXPECT_NEAR(between.position.x(), 1, 1e-12);
  EXPECT_NEAR(Log(between.rotation).norm(), 45 * kRadiansPerDegree, 1e-12);
  EXPECT_FALSE(sparse.At(ToNanoseconds(5)));
  EXPECT_EQ(sparse.At(ToNanoseconds(9)).value().position.x(), 7);
  EXPECT_FALSE(sparse.At(ToNanoseconds(9.1)));

  const Evaluation evaluation = Evaluate(reference, file, Alignment::kSe3).value();
  EXPECT_EQ(evaluation.poses, 200);
  EXPECT_EQ(evaluation.matched_poses, 22);
  EXPECT_FALSE(evaluation.nees);
  EXPECT_FALSE(Evaluate(reference, folder.Write("empty.tum", ""), Alignment::kSe3));
}

TEST_F(EvaluationTest, NeesIsThreeForHonestCovariancesInTheEstimatesOwnWorld) {
  const Pose T_estimate_reference{Exp(Vec3(0, 0, 1)), {5, 6, 7}};
  const Vec6 sigma(0.3, 0.01, 0.05, 0.001, 0.02, 0.005);
  const auto nees_claiming = [&](const Vec6& claimed_sigma) {
    std::string text = StatesHeader();
    for (int i = 0; i < 1000; ++i) {
      FrameEstimate estimate{{ToNanoseconds(0.05 * i), T_estimate_reference * PoseOnCurve(0)}};
      if (i > 0) estimate.state.T_world_imu = estimate.state.T_world_imu.Plus(Noise(sigma));
      if (i > 1) estimate.pose_covariance = claimed_sigma.cwiseAbs2().asDiagonal();
      text += StatesRow(estimate);
    }
    std::string still;
    for (int i = 0; i <= 50; ++i) still += TumRow({ToNanoseconds(i), PoseOnCurve(0)});
    return Evaluate(folder.Write("states.csv", text), folder.Write("still.tum", still),
                    Alignment::kSe3)
        ->nees.value();
  };
  const Nees honest = nees_claiming(sigma);
  EXPECT_NEAR(honest.position, 3, 0.3);
  EXPECT_NEAR(honest.orientation, 3, 0.3);
  const Nees overconfident = nees_claiming(sigma.cwiseProduct(Vec6(0.5, 0.5, 0.5, 1, 1, 1)));
  EXPECT_NEAR(overconfident.position, 12, 1.2);
  EXPECT_NEAR(overconfident.orientation, 3, 0.3);
}

TEST_F(EvaluationTest, AStraightPathLeavesTheRotationUndeterminedButABadRunDoesNot) {
  const auto straight = [](const Pose& pose) {
    return Pose{pose.rotation, {pose.position.x(), 0, 0}};
  };
  const auto line = WriteCurve("line.tum", straight);
  const auto estimate = WriteCurve("estimate.tum", [&](const Pose& pose) {
    return Pose{Exp(Vec3(0, 0, 2))} * straight(pose).Plus(Noise(Vec6(0.01, 0.01, 0.01, 0, 0, 0)));
  });
  const Evaluation rigid = Evaluate(estimate, line, Alignment::kSe3).value();
  EXPECT_TRUE(rigid.rotation_undetermined);
  EXPECT_EQ(DescribeRotationError(rigid), "an undetermined rotation");
  EXPECT_LT(rigid.ate.rotation_deg.max, 1e-4);
  EXPECT_FALSE(Evaluate(estimate, line, Alignment::kPositionYaw)->rotation_undetermined);
  const auto bad = WriteCurve(
      "bad.tum", [&](const Pose& pose) { return pose.Plus(Noise(Vec6(2, 2, 2, 0, 0, 0))); });
  EXPECT_FALSE(Evaluate(bad, reference, Alignment::kSe3)->rotation_undetermined);
}

TEST_F(EvaluationTest, TheFittedNeesAveragesThreeForDriftThatTheCovariancePredicts) {
  constexpr int kRuns = 400;
  constexpr int kPoses = 12;
  const Vec6 step_sigma(0.01, 0.02, 0.004, 0, 0, 0);
  const double reference_sigma_m = 0.03;
  Vec2 sums = Vec2::Zero();
  for (int run = 0; run < kRuns; ++run) {
    ExpectedAte expected;
    Aligner aligner;
    std::vector<std::pair<Vec3, Vec3>> positions;
    Vec3 drift = Vec3::Zero();
    for (int i = 0; i < kPoses; ++i, drift += Noise(step_sigma).head<3>()) {
      const Vec3 truth = PoseOnCurve(i).position;
      expected.Add(ToNanoseconds(i), truth + drift,
                   (i * step_sigma.head<3>().cwiseAbs2()).asDiagonal());
      aligner.Add(truth + drift, truth);
      positions.emplace_back(truth + drift, truth);
    }
    const Pose fit = aligner.Fit(Alignment::kSe3).motion;
    Vec2 squares = Vec2::Zero();
    for (const auto& [estimated, truth] : positions) {
      const Vec3 noise = Noise(Vec6::Constant(reference_sigma_m)).head<3>();
      squares += Vec2((fit * estimated - truth).squaredNorm(),
                      (fit * estimated - truth - noise).squaredNorm()) /
                 kPoses;
    }
    const double expected_m = expected.RootMeanSquare().value();
    sums += Vec2(FittedNees(std::sqrt(squares[0]), expected_m),
                 FittedNees(std::sqrt(squares[1]), expected_m, reference_sigma_m));
  }
  EXPECT_NEAR(sums[0] / kRuns, 3, 0.25);
  EXPECT_NEAR(sums[1] / kRuns, 3, 0.25);
}

std::string BareRows(bool w_first, const std::string& separator,
                     const std::function<Pose(double)>& pose_at) {
  std::string text;
  for (int i = 0; i < 200; ++i) {
    const auto [q, p] = pose_at(0.05 * i);
    const Vec<4> values = w_first ? Vec<4>(q.w(), q.x(), q.y(), q.z()) : q.coeffs();
    text += fmt::format("{:.2f}{}{}{}{}\n", 0.05 * i, separator, fmt::join(p, separator), separator,
                        fmt::join(values, separator));
  }
  return text;
}

TEST_F(EvaluationTest, TakesTheQuaternionOrderFromTheMotion) {
  const auto in_another_world = [](double t_s) { return Pose{Exp({0, 0, 2})} * PoseOnCurve(t_s); };
  for (const bool w_first : {false, true}) {
    for (const char* separator : {",", " "}) {
      const auto file = folder.Write("poses.txt", BareRows(w_first, separator, in_another_world));
      for (const auto& errors : {Evaluate(file, reference, Alignment::kSe3),
                                 Evaluate(reference, file, Alignment::kSe3)}) {
        EXPECT_LT(errors.value().ate.rotation_deg.rmse, 1e-4);
        EXPECT_EQ(errors.value().order_warning, "");
      }
    }
  }
}

TEST_F(EvaluationTest, AsksForTheQuaternionOrderIfTheMotionDoesNotTell) {
  const auto unrelated = [](double t_s) {
    return Pose{Exp({9 * t_s, 0, t_s}), PoseOnCurve(t_s).position};
  };
  const auto file = folder.Write("poses.csv", BareRows(true, ",", unrelated));
  EXPECT_THAT(Evaluate(file, reference, Alignment::kSe3)->order_warning,
              testing::AllOf(testing::HasSubstr("the quaternion's order is ambiguous"),
                             testing::HasSubstr("--estimate_order")));
  const TrajectoryPair stated =
      OpenPair(file, reference, {.estimate_order = QuaternionOrder::kWxyz});
  EXPECT_EQ(stated.order_warning, "");
  EXPECT_EQ(stated.estimate.Open()()->T_world_imu.rotation.w(), 1);
}

TEST_F(EvaluationTest, LeavesOutAndCountsThePosesInAReferencesGaps) {
  std::string text;
  for (int i = 0; i < 200; ++i) {
    if (i < 50 || i >= 60) text += TumRow({ToNanoseconds(0.05 * i), PoseOnCurve(0.05 * i)});
  }
  const auto gappy = folder.Write("mocap.tum", text);
  const Evaluation bounded = Evaluate(reference, gappy, Alignment::kSe3).value();
  EXPECT_EQ(bounded.poses_in_gaps, 10);
  EXPECT_LT(bounded.ate.position_m.max, 1e-8);
  EXPECT_EQ(Evaluate(reference, gappy, Alignment::kSe3, {.max_gap_s = 1})->matched_poses, 200);
}

TEST_F(EvaluationTest, MovesGroundTruthOfAnotherBodyFrameToTheImu) {
  folder.Write("mav0/imu0/sensor.yaml",
               "T_BS: [0, -1, 0, 0.5, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]\n");
  folder.Write("mav0/gt/sensor.yaml", "T_BS: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0.2, 0, 0, 0, 1]\n");
  const Pose T_imu_marker = Pose{Exp({0, 0, std::numbers::pi / 2}), {0.5, 0, 0}}.Inverse() *
                            Pose{.position = {0, 0, 0.2}};
  folder.Write("mav0/gt/data.csv",
               BareRows(true, ",", [&](double t_s) { return PoseOnCurve(t_s) * T_imu_marker; }));
  const Evaluation errors =
      Evaluate(reference, Sequence::Open(folder.path()).FindReference().value(), Alignment::kNone)
          .value();
  EXPECT_LT(errors.ate.position_m.max + errors.ate.rotation_deg.max, 1e-5);
}

TEST(Scale, IsSaidInWords) {
  EXPECT_EQ(DescribeScale(0.8), "25.00% too large");
  EXPECT_EQ(DescribeScale(1.25), "20.00% too small");
}

}  // namespace
}  // namespace haltere
