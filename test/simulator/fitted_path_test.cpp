#include "haltere/simulator/fitted_path.h"

#include <gmock/gmock.h>

#include "haltere/simulator/random.h"
#include "haltere/simulator/simulator.h"

#include "support/input_error.h"

namespace haltere {
namespace {

using testing::HasSubstr;

std::vector<TimedPose> PosesOf(const std::function<Pose(double)>& at, double rate_hz,
                               double duration_s = 10) {
  std::vector<TimedPose> poses;
  for (int i = 0; i <= duration_s * rate_hz; ++i) poses.push_back({i / rate_hz, at(i / rate_hz)});
  return poses;
}

// Several turns about a tilted axis, with quaternions of either sign.
Pose Tumbling(double t_s) {
  Pose pose{Exp(Vec3(0.3, 0, 2) * t_s) * Exp({0, std::sin(t_s), 0}),
            {100 + 3 * std::cos(t_s), 3 * std::sin(t_s), 0.1 * t_s}};
  if (std::sin(50 * t_s) > 0) pose.rotation.coeffs() *= -1;
  return pose;
}

TEST(FittedPath, ItsRatesAreTheDerivativesOfItsPoses) {
  const FittedPath path(PosesOf(Tumbling, 20), 4);
  EXPECT_LT(path.misfit_m(), 1e-4);
  EXPECT_LT(path.misfit_rad(), 1e-3);
  constexpr double kStepS = 1e-5;
  for (const double t_s : {-0.1, 0.0, 1.25, 3.333, 10.0, 10.1}) {
    const auto [before, now, after] =
        std::array{path.At(t_s - kStepS), path.At(t_s), path.At(t_s + kStepS)};
    const Vec6 rate = after.T_world_imu.Minus(before.T_world_imu) / (2 * kStepS);
    EXPECT_LT((rate.head<3>() - now.v_world).norm(), 1e-6);
    EXPECT_LT((rate.tail<3>() - now.T_world_imu.rotation * now.angular_velocity_imu).norm(), 1e-6);
    EXPECT_LT(((after.v_world - before.v_world) / (2 * kStepS) - now.acceleration_world).norm(),
              1e-5);
  }
}

TEST(FittedPath, NoisyPosesWithAGapGiveTheTrueAcceleration) {
  const SimulatedTrajectory truth({});
  Random random(1, RandomStream::kImu);
  std::vector<TimedPose> poses = PosesOf(
      [&](double t_s) { return truth.At(t_s).T_world_imu.Plus(3e-4 * random.NormalVector<6>()); },
      120);
  std::erase_if(poses, [](const TimedPose& it) { return it.t_s > 4 && it.t_s < 4.4; });
  const FittedPath path(poses, 2);
  for (int i = 10; i < 90; ++i) {
    const auto [fitted, exact] = std::array{path.At(0.1 * i), truth.At(0.1 * i)};
    EXPECT_LT((fitted.acceleration_world - exact.acceleration_world).norm(), 0.1) << i;
    EXPECT_LT((fitted.angular_velocity_imu - exact.angular_velocity_imu).norm(), 0.01) << i;
  }
}

TEST(FittedPath, AWaveAtTheCutoffIsHalvedAtAnyRate) {
  const auto wave = [](double t_s) {
    return Pose{Quat::Identity(), Vec3::UnitX() * std::cos(2 * std::numbers::pi * t_s)};
  };
  for (const double rate_hz : {20, 200})
    EXPECT_NEAR(FittedPath(PosesOf(wave, rate_hz), 1).At(5).T_world_imu.position.x(), 0.5, 0.05);
}

TEST(FittedPath, TooFewPosesAndLongGapsAreRefused) {
  EXPECT_THAT(InputErrorOf([] { FittedPath({}, 4); }), HasSubstr("at least 3 poses"));
  EXPECT_THAT(InputErrorOf([] { FittedPath({{0}, {1}, {1}}, 4); }), HasSubstr("at least 3 poses"));
  EXPECT_THAT(InputErrorOf([] {
                FittedPath({{0}, {1}, {21}}, 4);
              }),
              HasSubstr("no pose for 20.0 s after 1.0 s"));
  const FittedPath sparse(PosesOf(Tumbling, 0.1, 40), 4);
  EXPECT_LT(sparse.misfit_m(), 1e-4);
}

TEST(FittedPath, TheSceneLeavesThePathFreeAndFillsTheView) {
  for (const double speed : {0.0, 1.0, 20.0}) {
    const auto drive = [&](double t_s) {
      return Pose{Tumbling(t_s / 4).rotation, speed * Tumbling(t_s / 3).position};
    };
    const Simulator simulator(
        {.duration_s = 10, .path = std::make_shared<FittedPath>(PosesOf(drive, 10), 4)});
    EXPECT_GT(simulator.world().scene.static_boxes().size(), 12);
    for (const NavState& state : simulator.true_states()) {
      for (const SceneBox& box : simulator.world().scene.static_boxes())
        ASSERT_GT(
            Eigen::AlignedBox3d(box.low, box.high).exteriorDistance(state.T_world_imu.position),
            0.9);
    }
    for (const TrackedFrame& frame : simulator.Tracks().frames)
      ASSERT_GT(frame.features[0].size(), 140);
  }
}

}  // namespace
}  // namespace haltere
