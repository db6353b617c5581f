#include <gtest/gtest.h>

#include "estimator/simulated_run.h"
#include "support/recorded_window.h"

namespace haltere {
namespace {

// Few tracks and a short window keep these tests quick.
SimulatorOptions Flight(double duration_s, SimulatorOptions options = {}) {
  options.duration_s = duration_s;
  options.tracks.count = 80;
  return options;
}

double DistanceBetween(const FrameEstimate& a, const FrameEstimate& b) {
  return (a.state.T_world_imu.position - b.state.T_world_imu.position).norm();
}

double PositionSigma(const FrameEstimate& estimate) {
  return std::sqrt(estimate.pose_covariance.diagonal().head<3>().sum());
}

void ExpectErrorWithinCovariance(const SimulatedRun& run) {
  EXPECT_TRUE(run.status.resets.empty());
  EXPECT_LT(run.FinalError().head<3>().norm(), 3 * PositionSigma(run.estimates.back()));
}

TEST(Window, IsExactOnExactData) {
  const SimulatedRun run = RunOnTracks(Simulator(Flight(8, SimulatorOptions::Noiseless())));
  EXPECT_LT(run.AteM(), 1e-3);
  EXPECT_LT(run.SecondsToFirstPose(), 2.5);
}

TEST(Window, FollowsANoisyFlightWithEitherSolver) {
  const Simulator simulator(Flight(5));
  const SimulatedRun schur = RunOnTracks(simulator, {.window = {.keyframes = 8}});
  const SimulatedRun ceres =
      RunOnTracks(simulator, {.window = {.solver = SolverKind::kCeres, .keyframes = 8}});
  EXPECT_LT(schur.AteM(), 0.05);
  EXPECT_NEAR(ceres.AteM(), schur.AteM(), 0.005);
  EXPECT_NE(ceres.AteM(), schur.AteM());
}

TEST(Window, StereoStartsAtOnceAndCarriesOnWithOneCamera) {
  const SimulatedRun run = RunOnTracks(Simulator(Flight(
      8, {.stereo = true, .frame_fault = FrameFault::kMissingCam1, .faulty_frames = {3, 4}})));
  EXPECT_LE(run.SecondsToFirstPose(), 0.5);
  EXPECT_LT(run.AteM(), 0.02);
}

TEST(Window, CarriesOnWithTheSecondCameraAlone) {
  const Simulator simulator(Flight(8, {.stereo = true}));
  std::vector<TrackedFrame> frames = simulator.Tracks().frames;
  for (std::size_t i = 60; i < frames.size(); ++i) frames[i].features[0].clear();
  const SimulatedRun run = RunOnTracks(simulator, frames);
  EXPECT_GT(run.estimates.back().used_features, 40);
  EXPECT_LT(run.AteM(), 0.02);
}

TEST(Window, WorksThroughALensOfMoreThan180Degrees) {
  EXPECT_LT(RunOnTracks(Simulator(Flight(8, {.lens = Lens::kDoubleSphere}))).AteM(), 0.05);
}

TEST(Window, CalibratesExtrinsicsAndTimeOffset) {
  const Simulator simulator(Flight(30, {.time_offset_s = 0.03, .calibration_error = {3, 0.03}}));
  const Pose& truth = simulator.true_calibration().cameras[0].T_imu_cam;
  const SimulatedRun run = RunOnTracks(simulator);
  const Vec6 error = run.calibration.cameras[0].T_imu_cam.Minus(truth);
  EXPECT_LT(error.head<3>().norm(), 0.01);
  EXPECT_LT(error.tail<3>().norm(), 0.2 * kRadiansPerDegree);
  EXPECT_NEAR(run.calibration.time_offset_s, 0.03, 1e-3);
}

TEST(Window, LeavesTheCalibrationAloneWhenToldTo) {
  const Simulator simulator(Flight(4, {.time_offset_s = 0.001, .calibration_error = {0.2, 0.01}}));
  const auto change = [&](OnlineCalibrationOptions options) {
    options.gating = options.clock_drift = false;
    const Calibration found = RunOnTracks(simulator, {.calibrate = options}).calibration;
    const Vec6 step =
        found.cameras[0].T_imu_cam.Minus(simulator.calibration().cameras[0].T_imu_cam);
    return Vec3(step.head<3>().norm(), step.tail<3>().norm(), std::abs(found.time_offset_s));
  };
  const Vec3 free = change({});
  EXPECT_LT(change({.extrinsics = false, .time_offset = false}).norm(), 1e-12);
  const Vec3 tight = change(
      {.rotation_sigma_deg = 1e-3, .translation_sigma_m = 1e-5, .time_offset_sigma_s = 1e-6});
  EXPECT_LT(tight.cwiseQuotient(free).maxCoeff(), 0.1);
}

TEST(Window, CompensatesARollingShutter) {
  const Simulator simulator(Flight(8, {.readout_time_s = 0.03}));
  const std::vector<TrackedFrame> frames = simulator.Tracks().frames;
  Calibration unaware = simulator.calibration();
  unaware.cameras[0].readout_time_s = 0;
  Odometry odometry(OdometryOptions{.calibrate = {.readout = false}}, unaware);
  const double without = Feed(simulator, odometry, [&](std::size_t i) {
                           return odometry.AddTracks(frames[i]);
                         }).AteM();
  EXPECT_LT(RunOnTracks(simulator, frames).AteM(), without / 2);
}

TEST(Window, StartsAtRestAtAnyAttitudeWithMotorsRunning) {
  const SimulatedRun run =
      RunOnTracks(Simulator(Flight(10, {.motion = SimulatedMotion::kRestThenFlight,
                                        .roll_deg = 140,
                                        .pitch_deg = 30,
                                        .vibration_mps2 = 1})));
  EXPECT_LE(run.SecondsToFirstPose(), 1);
  EXPECT_LT(run.AteM(), 0.05);
}

TEST(Window, HoldsStillForAMinuteWhileSomethingPasses) {
  const Simulator simulator(Flight(69, {.motion = SimulatedMotion::kStop,
                                        .pause = {6, 60},
                                        .moving_object = {20, 10},
                                        .frame_rate_hz = 10}));
  const SimulatedRun run = RunOnTracks(simulator);
  for (int t_s = 7; t_s <= 66; ++t_s)
    EXPECT_LT(DistanceBetween(run.At(6), run.At(t_s)), 0.01) << t_s;
  ExpectErrorWithinCovariance(run);
}

TEST(Window, RestFactorsStopTheDriftWhereNoDepthIsKnown) {
  const Simulator simulator(Flight(8, {.motion = SimulatedMotion::kRest}));
  const double with = RunOnTracks(simulator).AteM();
  EXPECT_LT(with, 1e-3);
  EXPECT_GT(RunOnTracks(simulator, {.window = {.rest_factors = false}}).AteM(), 2 * with);
}

TEST(Window, KeepsTheScaleThroughHoverAndPureRotation) {
  for (const SimulatedMotion motion : {SimulatedMotion::kHover, SimulatedMotion::kRotation}) {
    const SimulatedRun run = RunOnTracks(
        Simulator(Flight(27, {.motion = motion, .pause = {6, 15}, .frame_rate_hz = 10})));
    EXPECT_TRUE(run.status.resets.empty());
    EXPECT_LT(run.AteM(), 0.05);
  }
}

TEST(Window, BridgesAGapInTheImu) {
  const SimulatedRun run = RunOnTracks(Simulator(Flight(9, {.imu = {.gap = {5, 0.5}}})));
  EXPECT_LT(run.AteM(), 0.05);
  ExpectErrorWithinCovariance(run);
}

TEST(Window, BridgesTwoSecondsWithoutFeatures) {
  for (const FrameFault fault : {FrameFault::kBlack, FrameFault::kBlurred, FrameFault::kMissing}) {
    const SimulatedRun run =
        RunOnTracks(Simulator(Flight(10, {.frame_fault = fault, .faulty_frames = {6, 2}})));
    EXPECT_LT(run.AteM(), 0.06);
    EXPECT_GT(PositionSigma(run.At(8)), PositionSigma(run.At(5.9)));
    ExpectErrorWithinCovariance(run);
  }
}

TEST(Window, TheRobustLossTamesOutliers) {
  SimulatorOptions options = Flight(8);
  options.tracks.outlier_ratio = 0.05;
  const Simulator simulator(options);
  const double with = RunOnTracks(simulator).AteM();
  EXPECT_LT(with, 0.04);
  EXPECT_GT(RunOnTracks(simulator, {.window = {.robust_loss = false}}).AteM(), 2 * with);
}

TEST(Window, OutlierRemovalLetsATrackThatJumpedStartAgain) {
  const Simulator simulator(Flight(5.5));
  std::vector<TrackedFrame> frames = simulator.Tracks().frames;
  for (std::size_t i = 80; i < frames.size(); ++i) {
    for (Feature& feature : frames[i].features[0]) {
      if (feature.id % 3 == 0) feature.pixel += Vec2(10, 10);
    }
  }
  const auto restarted = [&](bool remove_outliers) {
    const std::vector<Landmark> landmarks =
        RecordWindow(simulator, frames, {.window = {.remove_outliers = remove_outliers}})
            .window.landmarks;
    return std::ranges::count_if(landmarks, [&](const Landmark& landmark) {
      return landmark.id % 3 == 0 && landmark.follows_track && landmark.Constrains() &&
             std::ranges::count(landmarks, landmark.id, &Landmark::id) > 1;
    });
  };
  EXPECT_GT(restarted(true), 5);
  EXPECT_EQ(restarted(false), 0);
}

TEST(Window, FollowsTheImagesWhenTheAccelerometerIsClipped) {
  const Simulator simulator(Flight(8));
  const std::vector<TrackedFrame> frames = simulator.Tracks().frames;
  std::vector<ImuSample> imu = simulator.imu();
  for (std::size_t i = 1002; i < 1022; ++i) imu[i].accel.x() += 8;
  const auto ate_m = [&](bool check) {
    Odometry odometry(OdometryOptions{.window = {.imu_fault_check = check}},
                      simulator.calibration());
    return Feed(
               simulator, odometry, [&](std::size_t i) { return odometry.AddTracks(frames[i]); },
               &imu)
        .AteM();
  };
  EXPECT_LT(ate_m(true), 0.02);
  EXPECT_LT(ate_m(true), ate_m(false));
}

TEST(Window, KeepsAGoodBaselineAndCorrectsABadStereoCalibration) {
  const auto baseline_error_m = [](const Simulator& simulator, const OdometryOptions& options) {
    const auto length = [](const Calibration& rig) {
      return (rig.cameras[1].T_imu_cam.position - rig.cameras[0].T_imu_cam.position).norm();
    };
    return std::abs(length(RunOnTracks(simulator, options).calibration) -
                    length(simulator.true_calibration()));
  };
  const Simulator good(Flight(3, {.stereo = true}));
  EXPECT_LT(baseline_error_m(good, {}),
            baseline_error_m(good, {.calibrate = {.baseline = true}}) / 10);
  EXPECT_LT(
      baseline_error_m(Simulator(Flight(15, {.stereo = true, .calibration_error = {3, 0.03}})), {}),
      2e-3);
}

TEST(Window, ThePriorAndRefinedBearingsLowerTheError) {
  const auto error_m = [](const WindowOptions& window) {
    double sum = 0;
    for (int seed = 1; seed <= 6; ++seed)
      sum += RunOnTracks(Simulator(Flight(15, {.seed = seed})), {.window = window}).AteM();
    return sum;
  };
  const double with_both = error_m({.keyframes = 10});
  EXPECT_GT(error_m({.keyframes = 10, .prior = false}), with_both);
  EXPECT_GT(error_m({.keyframes = 10, .refine_bearings = false}), with_both);
}

TEST(Window, PhotometricFactorsCorrectNoisyTracks) {
  SimulatorOptions options = Flight(5, {.stereo = true, .frame_rate_hz = 5});
  options.tracks.pixel_noise_px = 1;
  options.images.exposure_drift = 0.3;
  const Simulator simulator(options);
  const std::vector<TrackedFrame> frames = TracksWithImages(simulator);
  const auto ate_m = [&](VisualFactors factors, double sigma_grey) {
    return RunOnTracks(simulator, frames,
                       {.window = {.visual_factors = factors,
                                   .keyframes = 8,
                                   .photometric_sigma_grey = sigma_grey}})
        .AteM();
  };
  const double from_tracks = ate_m(VisualFactors::kReprojection, 12);
  EXPECT_LT(ate_m(VisualFactors::kPhotometric, 12), from_tracks);
  // The sigma weighs the patches. Even at 1000, hundreds of exact direct points count beside noisy
  // tracks.
  const double with_weak_patches = ate_m(VisualFactors::kBoth, 1000);
  EXPECT_LT(ate_m(VisualFactors::kBoth, 12), with_weak_patches);
  EXPECT_LT(with_weak_patches, 0.8 * from_tracks);
  EXPECT_NEAR(ate_m(VisualFactors::kBoth, 1e5), from_tracks, from_tracks / 100);
}

TEST(Window, KeyframeOptionsSetTheirRate) {
  const Simulator simulator(Flight(5));
  const auto keyframes = [&](const WindowOptions& options) {
    const SimulatedRun run = RunOnTracks(simulator, {.window = options});
    return std::count_if(run.estimates.begin(), run.estimates.end(),
                         [](const FrameEstimate& estimate) { return estimate.is_keyframe; });
  };
  const auto usual = keyframes({});
  EXPECT_GT(keyframes({.keyframe_parallax_deg = 0.1}), usual);
  EXPECT_GT(keyframes({.keyframe_interval_s = 0.05}), usual);
}

TEST(Window, NoiseOptionsWidenTheCovarianceAndIterationsChangeTheSolve) {
  const Simulator simulator(Flight(4));
  const auto sigma_m = [&](const OdometryOptions& options) {
    return PositionSigma(RunOnTracks(simulator, options).estimates.back());
  };
  const double usual = sigma_m({});
  EXPECT_GT(sigma_m({.noise = {.imu_inflation = 8}}), usual);
  EXPECT_GT(sigma_m({.noise = {.vibration_share = 5}}), usual);
  EXPECT_GT(sigma_m({.noise = {.pixel_sigma_px = 2}}), usual);
  EXPECT_NE(sigma_m({.window = {.iterations = 1}}), usual);
}

}  // namespace
}  // namespace haltere
