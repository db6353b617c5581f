#include <gtest/gtest.h>

#include "estimator/filter/filter_fixture.h"
#include "estimator/simulated_run.h"

namespace haltere {
namespace {

SimulatedRun RunFilter(const SimulatorOptions& simulation,
                       const OdometryOptions& options = FilterDefaults()) {
  SimulatedRun run = RunOnTracks(Simulator(simulation), options);
  EXPECT_TRUE(run.status.tracking);
  EXPECT_TRUE(run.status.resets.empty());
  return run;
}

TEST(Filter, FollowsAFlightInMonoAndStereoDespiteOutliers) {
  for (const bool stereo : {false, true}) {
    const SimulatedRun run =
        RunFilter({.duration_s = 8, .stereo = stereo, .tracks = {.outlier_ratio = 0.03}});
    EXPECT_LT(run.AteM(), 0.03);
    EXPECT_GT(run.map.size(), 100);
  }
}

TEST(Filter, CovarianceMatchesTheErrors) {
  Vec2 sum = Vec2::Zero();
  int count = 0;
  for (int seed = 1; seed <= 6; ++seed) {
    OdometryOptions options = FilterDefaults();
    options.filter.landmarks = 20;
    FilterFromTruth run({.seed = seed, .duration_s = 6}, options);
    while (const std::optional<FrameEstimate> estimate = run.Step()) {
      const Vec6 error = estimate->state.T_world_imu.Minus(
          run.simulator().TrueState(estimate->state.t_ns).T_world_imu);
      const Mat6& P = estimate->pose_covariance;
      sum += Vec2(error.head<3>().dot(P.topLeftCorner<3, 3>().inverse() * error.head<3>()),
                  error.tail<3>().dot(P.bottomRightCorner<3, 3>().inverse() * error.tail<3>()));
      ++count;
    }
  }
  EXPECT_GT(sum.minCoeff() / count, 1);
  EXPECT_LT(sum.maxCoeff() / count, 6);
}

TEST(Filter, StartsAtALiftOffThoughDeadReckoningStrays) {
  for (int seed = 1; seed <= 6; ++seed) {
    const Simulator simulator({.seed = seed,
                               .duration_s = 2,
                               .motion = SimulatedMotion::kRestThenFlight,
                               .pause = {.duration_s = 0.9},
                               .tracks = {.pixel_noise_px = 0.1, .mean_life_s = 2}});
    ImuBuffer imu;
    for (const ImuSample& sample : simulator.imu()) imu.Add(sample);
    Initialization start = TrueInitialization(simulator, simulator.Tracks().frames, 40);
    start.frames.front().state.v_world += Vec3(0.3, -0.3, 0.3);
    const FilterBackend filter(FilterDefaults(), start, imu);
    EXPECT_LT((filter.estimate().state.v_world - start.frames.back().state.v_world).norm(), 0.05)
        << seed;
  }
}

TEST(Filter, WrongCalibrationConverges) {
  const SimulatorOptions simulation{
      .duration_s = 25, .time_offset_s = 0.03, .calibration_error = {3, 0.03, 4}};
  OdometryOptions options = FilterDefaults();
  options.calibrate.intrinsics = true;
  const Calibration found = RunFilter(simulation, options).calibration;
  const CameraCalibration truth = TrueCalibration(simulation).cameras[0];
  const Vec6 error = found.cameras[0].T_imu_cam.Minus(truth.T_imu_cam);
  EXPECT_LT(error.head<3>().norm(), 0.01);
  EXPECT_LT(error.tail<3>().norm(), 0.2 * kRadiansPerDegree);
  EXPECT_NEAR(found.time_offset_s, 0.03, 0.001);
  EXPECT_LT((found.cameras[0].model.intrinsics() - truth.model.intrinsics()).norm(), 1.5);
}

TEST(Filter, HoldsStillThroughALongStopWhileSomethingPasses) {
  const SimulatedRun run = RunFilter({.duration_s = 68,
                                      .motion = SimulatedMotion::kStop,
                                      .pause = {5, 60},
                                      .vibration_mps2 = 1,
                                      .moving_object = {20, 6},
                                      .tracks = {.count = 50}});
  const Vec3 stopped = run.At(6).state.T_world_imu.position;
  for (int t_s = 7; t_s < 65; ++t_s) {
    EXPECT_LT((run.At(t_s).state.T_world_imu.position - stopped).norm(), 0.01) << t_s;
  }
  EXPECT_LT(run.FinalError().head<3>().norm(), 0.15);
}

TEST(Filter, KeepsTheScaleThroughHoverRotationAndAStartAtRest) {
  for (const SimulatedMotion motion :
       {SimulatedMotion::kHover, SimulatedMotion::kRotation, SimulatedMotion::kRestThenFlight}) {
    EXPECT_LT(RunFilter({.duration_s = 14, .motion = motion, .pause = {5, 6}}).AteM(), 0.08)
        << static_cast<int>(motion);
  }
}

TEST(Filter, BridgesGapsWithUncertaintyToMatch) {
  for (const SimulatorOptions& simulation :
       {SimulatorOptions{.duration_s = 9, .faulty_frames = {5, 2}},
        SimulatorOptions{
            .duration_s = 9, .frame_fault = FrameFault::kMissing, .faulty_frames = {5, 2}},
        SimulatorOptions{.duration_s = 9, .imu = {.gap = {5, 0.5}}}}) {
    const SimulatedRun run = RunFilter(simulation);
    EXPECT_LT(run.AteM(), 0.06);
    EXPECT_LT(run.FinalError().head<3>().norm(),
              4 * std::sqrt(run.estimates.back().pose_covariance.topLeftCorner<3, 3>().trace()));
  }
}

TEST(Filter, SurvivesAShockThatTheImuGetsWrong) {
  const Simulator simulator({.duration_s = 8});
  const std::vector<TrackedFrame> frames = simulator.Tracks().frames;
  std::vector<ImuSample> imu = simulator.imu();
  imu[1000].accel.x() += 100;  // 0.5 m/s
  for (const double update_interval_s : {0.2, 1.0}) {
    OdometryOptions options = FilterDefaults();
    options.filter.update_interval_s = update_interval_s;
    Odometry odometry(options, simulator.calibration());
    const SimulatedRun run = Feed(
        simulator, odometry, [&](std::size_t i) { return odometry.AddTracks(frames[i]); }, &imu);
    EXPECT_TRUE(run.status.resets.empty());
    EXPECT_LT(run.AteM(), update_interval_s < 1 ? 0.03 : 0.15);
  }
}

TEST(Filter, SaysWhenTheImuKeepsContradictingTheImages) {
  const Simulator simulator({.duration_s = 12});
  const std::vector<TrackedFrame> frames = simulator.Tracks().frames;
  std::vector<ImuSample> imu = simulator.imu();
  for (std::size_t i = 1000; i < imu.size(); ++i) imu[i].gyro.z() *= -1;
  Odometry odometry(FilterDefaults(), simulator.calibration());
  const SimulatedRun run = Feed(
      simulator, odometry, [&](std::size_t i) { return odometry.AddTracks(frames[i]); }, &imu);
  ASSERT_FALSE(run.status.resets.empty());
  EXPECT_EQ(run.status.resets[0].reason, "the IMU keeps contradicting the images");
}

TEST(Filter, HoldsTheStereoBaselineUnlessAskedToEstimateIt) {
  const SimulatorOptions simulation{.duration_s = 3, .stereo = true, .tracks = {.count = 50}};
  const auto baseline_m = [](const Calibration& rig) {
    return (rig.cameras[1].T_imu_cam.position - rig.cameras[0].T_imu_cam.position).norm();
  };
  const double true_m = baseline_m(TrueCalibration(simulation));
  OdometryOptions options = FilterDefaults();
  EXPECT_NEAR(baseline_m(RunFilter(simulation, options).calibration), true_m, 1e-5);
  options.calibrate.baseline = true;
  EXPECT_GT(std::abs(baseline_m(RunFilter(simulation, options).calibration) - true_m), 2e-5);
}

TEST(Filter, EveryOptionChangesTheEstimate) {
  const Simulator simulator({.duration_s = 5,
                             .motion = SimulatedMotion::kStop,
                             .pause = {3.8, 2},
                             .tracks = {.count = 50, .outlier_ratio = 0.01}});
  const auto last_position = [&](const char* key, const char* value) {
    OdometryOptions options = FilterDefaults();
    options.filter.landmarks = 20;
    OptionTable table;
    options.Declare(table);
    table.Set(key, value);
    return RunOnTracks(simulator, options).estimates.back().state.T_world_imu.position;
  };
  const Vec3 usual = last_position("backend", "filter");
  EXPECT_EQ(last_position("backend", "filter"), usual);
  for (const auto& [key, value] : {std::pair("filter.clones", "5"),
                                   {"filter.landmarks", "0"},
                                   {"filter.iterations", "1"},
                                   {"filter.update_interval_s", "0"},
                                   {"filter.clone_parallax_deg", "0"},
                                   {"filter.track_drift_px", "1"},
                                   {"filter.multi_state_constraints", "false"},
                                   {"filter.invariant_error", "false"},
                                   {"filter.gating", "false"},
                                   {"filter.rest_updates", "false"},
                                   {"calibrate.extrinsics", "false"},
                                   {"calibrate.gating", "false"},
                                   {"calibrate.intrinsics", "true"},
                                   {"calibrate.rotation_sigma_deg", "3"}}) {
    EXPECT_NE(last_position(key, value), usual) << key;
  }
}

}  // namespace
}  // namespace haltere
