#include "haltere/evaluation/distance_errors.h"

#include <gmock/gmock.h>

#include "haltere/datasets/tables/table_rows.h"
#include "haltere/evaluation/coverage.h"

#include "support/temporary_folder.h"

namespace haltere {
namespace {

/// Steps of `step_m` along x. The estimate is in another world, 2% too long, and rolls.
std::vector<PosePair> RollingDrive(int poses, double step_m) {
  constexpr double kRollDegPerM = 0.01;
  const Pose T_estimate_reference{Exp(Vec3(0.1, 0.2, 2)), {4, 5, 6}};
  std::vector<PosePair> pairs;
  for (int i = 0; i < poses; ++i) {
    const Vec3 position(i * step_m, 0, 0);
    const Pose drifted{Exp(position * kRollDegPerM * kRadiansPerDegree), 1.02 * position};
    pairs.push_back({i, T_estimate_reference * drifted, {Quat::Identity(), position}});
  }
  return pairs;
}

TEST(DistanceErrors, KittisSegmentsStartAtEveryTenthPoseAndEndPastTheirLength) {
  // Of 250 m, 100 m end after 101 m and start at 0 to 140 m; 200 m start at 0 to 40 m.
  const SegmentErrors kitti = ErrorsOverDistance(RollingDrive(251, 1), {}).kitti;
  const double overshoot = (15 * 1.01 + 5 * 1.005) / 20;
  EXPECT_EQ(kitti.segments, 20);
  EXPECT_NEAR(kitti.percent, 2 * overshoot, 1e-9);
  EXPECT_NEAR(kitti.deg_per_m, 0.01 * overshoot, 1e-9);
  EXPECT_EQ(ErrorsOverDistance(RollingDrive(101, 1), {}).kitti.segments, 0);
}

TEST(DistanceErrors, OtherSegmentsEndAtTheNearestPoseWithinAFifthOfTheirLength) {
  const DistanceErrors errors = ErrorsOverDistance(RollingDrive(21, 3), {2, 10, 11, 90});
  EXPECT_THAT(errors.by_length_m, testing::ElementsAre(testing::Key(10), testing::Key(11)));
  // 10 m end after 9 m. 11 m end after 12 m, but after 9 m where the path ends there.
  EXPECT_EQ(errors.by_length_m.at(10).segments, 18);
  EXPECT_NEAR(errors.by_length_m.at(10).percent, 2 * 9.0 / 10, 1e-9);
  EXPECT_NEAR(errors.by_length_m.at(11).deg_per_m, 0.01 * (17 * 12.0 + 9) / 18 / 11, 1e-9);
  EXPECT_EQ(errors.overall.segments, 36);
  EXPECT_THAT(UsualSegmentLengths(31.27), testing::ElementsAre(3.12, 6.25, 9.38, 12.5, 15.63));
  EXPECT_THAT(UsualSegmentLengths(0.03), testing::ElementsAre(0.01));
}

TEST(Coverage, CountsTheFramesBetweenPosesButNotInHoles) {
  const TemporaryFolder folder;
  std::vector<TimeNs> frames_ns(100);
  for (int i = 0; i < 100; ++i) frames_ns[i] = ToNanoseconds(10 + 0.1 * i);
  const auto coverage_of = [&](const std::vector<double>& times_s) {
    std::string rows;
    for (const double t_s : times_s) rows += TumRow({ToNanoseconds(t_s)});
    return CoverageOf(Trajectory(folder.Write("poses.tum", rows)), frames_ns);
  };
  EXPECT_EQ(coverage_of({10.01, 10.5, 10.99}).covered_frames, 11);
  EXPECT_EQ(coverage_of({10, 10.5, 15, 15.2, 18}).covered_frames, 6 + 3 + 1);
  const Coverage beyond = coverage_of({1, 19.5, 20.2, 30});
  EXPECT_EQ(beyond.covered_frames, 5);
  EXPECT_EQ(beyond.poses_outside, 3);
}

}  // namespace
}  // namespace haltere
