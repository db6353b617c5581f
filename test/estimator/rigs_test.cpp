#include <algorithm>

#include <gmock/gmock.h>

#include "haltere/core/camera_list.h"
#include "haltere/core/track_lists.h"
#include "haltere/simulator/random.h"

#include "estimator/simulated_run.h"
#include "support/input_error.h"

namespace haltere {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

class Rigs : public testing::TestWithParam<BackendKind> {
 protected:
  /// Expects the run and its smoothing to hold, with no reset and an honest covariance.
  static SimulatedRun Hold(const Simulator& simulator, const std::vector<TrackedFrame>& frames,
                           double most_ate_m) {
    Odometry odometry(OdometryOptions{.backend = GetParam(), .smooth = true},
                      simulator.calibration());
    SimulatedRun run =
        Feed(simulator, odometry, [&](std::size_t i) { return odometry.AddTracks(frames[i]); });
    EXPECT_LT(run.AteM(), most_ate_m);
    EXPECT_THAT(run.status.resets, IsEmpty());
    const Vec3 error = run.FinalError().head<3>();
    EXPECT_LT(
        error.dot(run.estimates.back().pose_covariance.topLeftCorner<3, 3>().inverse() * error),
        25);
    SimulatedRun smoothed{odometry.SmoothRun().estimates};
    for (const FrameEstimate& estimate : smoothed.estimates)
      smoothed.truth.push_back(simulator.TrueState(estimate.state.t_ns));
    EXPECT_LT(smoothed.AteM(), most_ate_m);
    return run;
  }
  static SimulatedRun Hold(const SimulatorOptions& options, double most_ate_m) {
    const Simulator simulator(options);
    return Hold(simulator, simulator.Tracks().frames, most_ate_m);
  }
};

INSTANTIATE_TEST_SUITE_P(BothBackEnds, Rigs,
                         testing::Values(BackendKind::kWindow, BackendKind::kFilter));

TEST_P(Rigs, EightCamerasStartAndHoldWhileOnlyTheLastPairSees) {
  const SimulatedRun run = Hold({.duration_s = 8,
                                 .stereo = true,
                                 .faulty_frames = {0, 5},
                                 .tracks = {.count = 50},
                                 .views = 4,
                                 .faulty_cameras = "0,1,2,3,4,5"},
                                0.02);
  EXPECT_LT(run.SecondsToFirstPose(), 1);
  EXPECT_THAT(run.warnings, IsEmpty());
}

TEST_P(Rigs, AnyOneCameraGivesAStart) {
  EXPECT_LT(
      Hold({.duration_s = 10, .faulty_frames = {0, 10}, .views = 3, .faulty_cameras = "0,2"}, 0.05)
          .SecondsToFirstPose(),
      3);
}

TEST_P(Rigs, PosesComeAtTheStampsOfTheFirstCameraThatIsSending) {
  const SimulatedRun run = Hold({.duration_s = 10,
                                 .frame_fault = FrameFault::kMissing,
                                 .faulty_frames = {5, 3},
                                 .views = 2,
                                 .faulty_cameras = "0",
                                 .others = {.rate_hz = 15, .phase_s = 0.013}},
                                0.03);
  int in_pause = 0;
  for (const FrameEstimate& estimate : run.estimates) {
    const double t_s = ToSeconds(estimate.state.t_ns - kSimulationStartNs);
    const bool is_in_pause = t_s > 4.99 && t_s < 7.99;
    in_pause += is_in_pause ? 1 : 0;
    EXPECT_NEAR(is_in_pause ? std::remainder(t_s - 0.013, 1.0 / 15) : std::remainder(t_s, 0.05), 0,
                1e-3)
        << t_s;
  }
  EXPECT_GE(in_pause, 44);
  EXPECT_THAT(run.warnings, IsEmpty());
}

TEST_P(Rigs, ASlowCameraOutOfStepCarriesTheRunWhileTheFirstIsBlind) {
  Hold({.duration_s = 12,
        .faulty_frames = {4, 8},
        .views = 2,
        .faulty_cameras = "0",
        .others = {.rate_hz = 6, .phase_s = 0.021}},
       0.05);
}

TEST_P(Rigs, FindsACamerasOwnTimeOffset) {
  const SimulatedRun run =
      Hold({.duration_s = 12, .views = 2, .others = {.time_offset_s = -0.008}}, 0.04);
  EXPECT_NEAR(StampShiftS(run.calibration, 1), -0.008, 1e-3);
  EXPECT_NEAR(run.calibration.time_offset_s, 0, 1e-3);
  EXPECT_THAT(run.warnings, Contains(HasSubstr("cam1's own time offset")));
}

TEST_P(Rigs, OneFrozenCameraIsLeftOut) {
  const Simulator simulator({.duration_s = 10, .views = 2});
  std::vector<TrackedFrame> frames = simulator.Tracks().frames;
  for (int i = 101; i < 160; ++i) frames[i].features[0] = frames[100].features[0];
  const SimulatedRun run = Hold(simulator, frames, 0.03);
  EXPECT_TRUE(run.At(6.5).health.Has(Fault::kRepeatedImage));
  EXPECT_GT(run.At(6.5).used_features, 50);
}

TEST_P(Rigs, DepthGivesTheScaleAtASteadySpeedDespiteHolesAndWrongValues) {
  const Simulator simulator({.duration_s = 6,
                             .motion = SimulatedMotion::kConstantVelocity,
                             .depth = {.sigma = 0.003, .hole_share = 0.3, .outlier_share = 0.1}});
  EXPECT_LT(Hold(simulator, simulator.Tracks().frames, 0.02).SecondsToFirstPose(), 0.7);
  EXPECT_GT(RunOnTracks(simulator, {.backend = GetParam(), .depth = false}).AteM(), 0.05);
}

TEST_P(Rigs, TracksThatStateTheirNoiseAreWeighedByIt) {
  const Simulator simulator(
      {.duration_s = 12, .stereo = true, .tracks = {.count = 80, .pixel_noise_px = 0.15}});
  std::vector<TrackedFrame> frames = simulator.Tracks().frames;
  Random random(1, RandomStream::kPixelNoise);
  const auto for_each_feature = [&](const auto& change) {
    for (TrackedFrame& frame : frames) {
      for (auto& features : frame.features) std::ranges::for_each(features, change);
    }
  };
  const auto is_poor = [](const Feature& feature) { return feature.id % 4 != 0; };
  for_each_feature(
      [&](Feature& it) { it.pixel += (is_poor(it) ? 2 : 0) * random.NormalVector<2>(); });
  const SimulatedRun alike = RunOnTracks(simulator, frames, {.backend = GetParam()});
  for_each_feature([&](Feature& it) { it.sigma_px = is_poor(it) ? 2 : 0.15; });
  Hold(simulator, frames, 0.7 * alike.AteM());
}

TEST(RigSelection, AListOfCamerasIsTheRigOfJustThose) {
  const Simulator simulator({.duration_s = 4, .views = 3});
  std::vector<TrackedFrame> frames = simulator.Tracks().frames;
  const SimulatedRun listed = RunOnTracks(simulator, frames, {.cameras = "2,0"});
  EXPECT_THAT(NumbersOf(listed.calibration.cameras), testing::ElementsAre(0, 2));
  for (TrackedFrame& frame : frames) frame = {frame.t_ns, {frame.features[0], frame.features[2]}};
  Odometry odometry(OdometryOptions(), WithCameras(simulator.calibration(), {0, 2}));
  ExpectSameEstimates(listed.estimates, Feed(simulator, odometry, [&](std::size_t i) {
                                          return odometry.AddTracks(frames[i]);
                                        }).estimates);
}

TEST(RigSelection, RefusesWhatTheRigCannotBe) {
  Calibration rig = Simulator({.duration_s = 1, .views = 2}).calibration();
  const auto error_of = [&](const char* cameras) {
    return InputErrorOf([&] { Odometry(Options().Set("cameras", cameras), rig); });
  };
  EXPECT_THAT(error_of("0,2"), HasSubstr("needs cam2"));
  for (const char* cameras : {"0,0", "0,", "8", "01", ""})
    EXPECT_THAT(error_of(cameras), HasSubstr("a list such as 0,2"));
  Odometry odometry(Options(), rig);
  EXPECT_THAT(InputErrorOf([&] {
                odometry.AddTracks({1, {{{{7, {5, 5}, 2.0}}}}});
              }),
              HasSubstr("no depth_sigma"));
  EXPECT_THAT(InputErrorOf([&] {
                odometry.AddTracks({1, {{{{7, {5, 5}, 0, -1}}}}});
              }),
              HasSubstr("track 7"));
  rig.cameras.resize(9, rig.cameras.back());
  EXPECT_THAT(error_of("auto"), HasSubstr("has 9 cameras"));
}

TEST(Feature, UnpacksAsIdAndPixel) {
  Feature feature{7, {1, 2}, 3, 4};
  auto& [id, pixel] = feature;
  pixel.x() = 5;
  const auto [same_id, same_pixel] = feature;
  EXPECT_EQ(std::tuple(id, same_id, same_pixel.x()), std::tuple(7, 7, 5));
}

}  // namespace
}  // namespace haltere
